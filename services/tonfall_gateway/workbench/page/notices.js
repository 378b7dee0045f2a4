// What the page is doing, and what went wrong, in words.

import { byId, html, put } from "./dom.js";

/** A file's or a field's name keeps its small letter. */
export const sentence = (message) =>
  message.replace(/^[a-z](?=[a-z]* )/, (letter) => letter.toUpperCase()) + (/[.?]$/.test(message) ? "" : ".");

export function showStatus(message = "") {
  put(byId("status"), message);
  byId("result").setAttribute("aria-busy", Boolean(message));
}

/** `remedy` is a button that offers a way on. */
export function showError(error, remedy = null) {
  put(byId("error"), html("span", {}, sentence(error.message || "something went wrong")), remedy).hidden = false;
  byId("error").scrollIntoView({ block: "nearest" });
}

export function clearError() {
  put(byId("error")).hidden = true;
}

/** An event handler whose failure is shown. */
export const reporting =
  (handler) =>
  async (...values) => {
    try {
      await handler(...values);
    } catch (error) {
      if (error.name !== "AbortError") showError(error);
    }
  };
