// The demo pairs: the same words, spoken in two ways by a synthetic voice.

import { call } from "./api.js";
import { html } from "./dom.js";

export const CLIPS = {
  "samstag-statement": { words: "ja zur Not geht’s auch am Samstag ↘", how: "one fall" },
  "samstag-question": { words: "ja zur Not ‖ geht’s auch am Samstag ↗", how: "a pause, then a rise" },
  "termin-another": { words: "dann müssen wir NOCH einen Termin ausmachen", how: "accent on “noch”" },
  "termin-still": { words: "dann müssen wir noch einen TERMIN ausmachen", how: "accent on “Termin”" },
};

export async function clipFiles(name, signal) {
  const fetchFile = async (file) => new File([await (await call(`workbench/demo/${file}`, { signal })).blob()], file);
  const [audio, lattice] = await Promise.all([fetchFile(`${name}.flac`), fetchFile(`${name}.slf`)]);
  return { audio, lattice, language: "de" };
}

export const exampleButtons = (onPick) =>
  Object.entries(CLIPS).map(([name, { words, how }]) =>
    html(
      "button",
      { type: "button", "data-clip": name, onclick: () => onPick(name) },
      html("span", { lang: "de" }, words),
      html("small", {}, how),
    ),
  );
