// One stream over the gateway's WebSocket.

import { Refusal, address } from "./api.js";

const MOST_UNSENT = 4 << 20; // bytes

export class Stream {
  #socket = new WebSocket(address("v1/stream").href.replace(/^http/, "ws"));

  /**
   * `ready` resolves when sound may be sent. `closed` resolves to `{turn, error}`; a stream that was cut has both.
   * `onEvent` gets every other event.
   */
  constructor(start, onEvent) {
    const [ready, closed] = [Promise.withResolvers(), Promise.withResolvers()];
    [this.ready, this.closed] = [ready.promise, closed.promise];
    const outcome = {};
    this.#socket.onopen = () => this.send({ type: "start", ...start });
    this.#socket.onmessage = ({ data }) => {
      const event = JSON.parse(data);
      if (event.type === "ready") ready.resolve();
      else if (event.type === "turn") outcome.turn = event.turn;
      else if (event.type === "error") outcome.error = new Refusal(event.error);
      else onEvent(event);
    };
    this.#socket.onclose = () => {
      if (!outcome.turn) outcome.error ??= new Error("the live connection was lost; check that Tonfall is still running");
      ready.reject(outcome.error);
      closed.resolve(outcome);
    };
  }

  /** Takes 16-bit samples, or a message. */
  send(item) {
    if (this.#socket.readyState !== WebSocket.OPEN) return;
    if (this.#socket.bufferedAmount > MOST_UNSENT) this.#socket.close();
    else this.#socket.send(item instanceof Int16Array ? item : JSON.stringify(item));
  }
}
