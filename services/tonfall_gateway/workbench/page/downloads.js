// Links to the gateway's exports.

import { address, call } from "./api.js";
import { byId, html, put } from "./dom.js";
import { clearError, reporting } from "./notices.js";

const FORMATS = {
  json: ["JSON", "json"],
  textgrid: ["Praat TextGrid", "TextGrid"],
  eaf: ["ELAN", "eaf"],
  csv: ["CSV", "csv"],
  srt: ["SRT", "srt"],
  vtt: ["WebVTT", "vtt"],
  slf: ["SLF", "slf"],
  text: ["Text", "txt"],
  markdown: ["Markdown", "md"],
  questions: ["Questions", "questions.md"],
  svg: ["SVG plot", "svg"],
};

/** Fetches before it saves, so that a refusal is shown in words and not saved as a file. */
export function downloadLink(label, path, download) {
  const onclick = reporting(async (event) => {
    event.preventDefault();
    clearError();
    const href = URL.createObjectURL(await (await call(path)).blob());
    html("a", { href, download }).click();
    setTimeout(() => URL.revokeObjectURL(href), 60e3);
  });
  return html("a", { class: "chip", href: address(path), download, onclick }, label);
}

export function showDownloads({ id }) {
  const link = ([format, [label, ending]]) =>
    html("li", {}, downloadLink(label, `v1/turns/${id}?format=${format}`, `turn-${id.slice(0, 8)}.${ending}`));
  put(byId("downloads"), Object.entries(FORMATS).map(link));
}
