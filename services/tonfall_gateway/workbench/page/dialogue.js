// The page's dialogue: its turns as they were heard, what they proposed, and what was agreed.

import { byId, html, put } from "./dom.js";
import { downloadLink } from "./downloads.js";
import { timeInWords } from "./times.js";

export class Dialogue {
  /** Whoever knows the name can read the turns, so it is random. */
  id = [...crypto.getRandomValues(new Uint8Array(16))].map((byte) => byte.toString(16).padStart(2, "0")).join("");
  /** Each is `{turn, audio}`. */
  entries = [];

  /** Returns the first new entry. */
  add(turns, audio) {
    const known = new Set(this.entries.map((entry) => entry.turn.id));
    const fresh = turns.filter((turn) => !known.has(turn.id)).map((turn) => ({ turn, audio }));
    this.entries.push(...fresh);
    return fresh[0];
  }

  show(current, { onOpen, onRestart }) {
    const memory = this.entries.findLast((entry) => entry.turn.memory)?.turn.memory;
    const turn = (entry) =>
      html(
        "button",
        { type: "button", "aria-current": entry === current && "true", onclick: () => onOpen(entry) },
        html("small", {}, entry.turn.speaker),
        html("span", { lang: entry.turn.language }, entry.turn.text || entry.turn.words.map((word) => word.normal).join(" ") || "(no words)"),
      );
    const proposal = ({ time, speaker, status }) =>
      html("li", { class: status }, html("small", {}, speaker), html("span", {}, timeInWords(time)), html("em", {}, status));
    const calendar = () => downloadLink("Calendar file", `v1/dialogues/${this.id}?format=ics`, "appointment.ics");
    const restart = html("button", { type: "button", class: "quiet", onclick: onRestart }, "Start anew");
    const focused = byId("dialogue").contains(document.activeElement);
    put(
      byId("dialogue"),
      html("header", {}, html("h2", { class: "heading" }, "Dialogue"), this.entries.length > 0 && restart),
      html("ol", { class: "turns" }, this.entries.map((entry) => html("li", {}, turn(entry)))),
      html("h3", { class: "heading" }, "Proposals"),
      memory?.proposals.length
        ? html("ul", { class: "proposals" }, memory.proposals.map(proposal))
        : html("p", { class: "hint" }, "None so far."),
      memory?.agreed
        ? html("p", { class: "agreed" }, html("strong", {}, `Agreed: ${timeInWords(memory.agreed)}`), calendar())
        : html("p", { class: "hint" }, "Your next turn joins this dialogue. Flips do not."),
    );
    if (focused) byId("dialogue").querySelector("[aria-current]")?.focus();
  }
}
