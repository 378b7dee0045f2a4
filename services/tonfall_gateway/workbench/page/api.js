// The gateway's HTTP routes.

const POLL = 500; // milliseconds between looks at an unfinished turn

export class Refusal extends Error {
  constructor({ code, message }) {
    super(message);
    this.code = code;
  }
}

/** Relative to the page, so that a proxy may add a prefix; without credentials, which fetch refuses in a URL. */
export const address = (path) => new URL(path, location.origin + location.pathname);

export async function call(path, options = {}) {
  let response;
  try {
    response = await fetch(address(path), options);
  } catch (error) {
    if (error.name === "AbortError") throw error;
    throw new Error("Tonfall cannot be reached; check that it is still running, and try again");
  }
  if (response.ok) return response;
  if (response.status === 401) throw new Error("the API key was not accepted; reload the page, and enter it again");
  const body = await response.json().catch(() => null);
  throw new Refusal(body?.error ?? { message: `the server answered ${response.status} ${response.statusText}` });
}

async function post(route, fields, signal) {
  const body = new FormData();
  for (const [name, value] of Object.entries(fields)) if (value) body.append(name, value);
  return finished(route, await (await call(route, { method: "POST", body, signal })).json(), signal);
}

export async function finished(route, result, signal) {
  while (result.status === "queued" || result.status === "running") {
    await new Promise((resolve) => setTimeout(resolve, POLL));
    result = await (await call(`${route}/${encodeURIComponent(result.id)}`, { signal })).json();
  }
  return result;
}

/** A finished Turn. One that failed late is returned, since its earlier layers are worth seeing. */
export async function analyse(fields, signal) {
  const turn = await post("v1/turns", fields, signal);
  if (turn.error && !turn.graph) throw new Refusal(turn.error);
  return turn;
}

/** One Turn for each utterance of a file. A file that outlasts the wait brings its dialogue's earlier turns too. */
export async function analyseFile(fields, signal) {
  try {
    return [await analyse(fields, signal)];
  } catch (error) {
    if (error.code !== "several_utterances") throw error;
    return (await post("v1/dialogues", fields, signal)).turns;
  }
}
