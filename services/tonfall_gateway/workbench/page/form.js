// The user's own turn: typed words, files that are chosen or dropped, and a recording.

import { byId, html, put } from "./dom.js";
import { openMicrophone, wavFile } from "./microphone.js";
import { clearError, reporting } from "./notices.js";

const SOUND_ENDING = /\.(wav|flac|mp3|m4a|mp4|aac|ogg|oga|opus|webm|aiff?|au|sph|nist|amr|wma|caf|mka)$/i;
const LONGEST_RECORDING = 300; // seconds

const roleOf = (file) => (/^(audio|video)\//.test(file.type) || SOUND_ENDING.test(file.name) ? "audio" : "lattice");

export class Form {
  #files = {};
  #stopRecording = null;
  #form = byId("form");
  #fields = this.#form.elements;

  /** `onSubmit` gets a request's fields. */
  constructor(onSubmit) {
    this.#form.onsubmit = reporting((event) => {
      event.preventDefault();
      this.stopRecording();
      return onSubmit(this.#request());
    });
    this.#fields.text.onkeydown = (event) => {
      if (event.key !== "Enter" || event.shiftKey || event.isComposing) return;
      event.preventDefault();
      this.#form.requestSubmit();
      this.#fields.text.select(); // typing on starts the next turn
    };
    this.#fields.text.oninput = () => this.#show();
    byId("choose").onclick = () => byId("picker").click();
    byId("picker").onchange = reporting(({ target }) => {
      const files = [...target.files];
      target.value = ""; // so that the same file can be chosen again
      this.#add(files);
    });
    byId("record").onclick = reporting(() => (this.#stopRecording ? this.stopRecording() : this.#record()));
    this.#takeDrops();
    this.#show();
  }

  get speaker() {
    return this.#fields.speaker.value;
  }

  /** Speakers take turns, unless the user says otherwise. */
  answer(speaker) {
    this.#fields.speaker.value = speaker === "A" ? "B" : "A";
  }

  stopRecording() {
    this.#stopRecording?.();
  }

  #request() {
    const { text, language, speaker, recogniser } = this.#fields;
    const words = text.disabled ? "" : text.value.trim();
    if (!words && !this.#files.audio && !this.#files.lattice) {
      throw new Error("there is nothing to analyse yet; type some words, add a file, or record");
    }
    const choices = { language: language.value, speaker: speaker.value, recogniser: !recogniser.hidden && recogniser.value };
    return { ...this.#files, text: words, ...choices };
  }

  #add(files) {
    const roles = files.map(roleOf);
    if (new Set(roles).size < roles.length) {
      throw new Error("a turn has one sound file and one lattice at most; `tonfall batch` takes a whole folder");
    }
    clearError();
    files.forEach((file, place) => (this.#files[roles[place]] = file));
    this.#show();
  }

  #show() {
    const { audio, lattice } = this.#files;
    const { text, recogniser } = this.#fields;
    text.disabled = Boolean(lattice);
    if (lattice) text.placeholder = "The words come from the lattice.";
    else if (audio) text.placeholder = "Type what was said, or leave it to a recogniser.";
    else text.placeholder = "Type some words, or drop sound and a lattice anywhere on the page.";
    recogniser.hidden = !audio || Boolean(lattice || text.value.trim());
    put(byId("files"), Object.entries(this.#files).map(([role, file]) => this.#chip(role, file)));
  }

  #chip(role, file) {
    const onclick = () => {
      delete this.#files[role];
      this.#show();
      byId("choose").focus();
    };
    const remove = html("button", { type: "button", "aria-label": `Remove ${file.name}`, onclick }, "×");
    return html("li", { class: "chip file" }, html("small", {}, role === "audio" ? "sound" : role), file.name, remove);
  }

  #takeDrops() {
    const over = (event, dropping) => {
      if (!event.dataTransfer.types.includes("Files")) return;
      event.preventDefault();
      document.body.classList.toggle("dropping", dropping);
    };
    document.ondragover = (event) => over(event, true);
    document.ondragleave = (event) => over(event, false);
    document.ondrop = reporting((event) => {
      over(event, false);
      if (!event.dataTransfer.files.length) return;
      document.querySelector("[name=view][value=analyse]").click();
      this.#add([...event.dataTransfer.files]);
    });
  }

  async #record() {
    const [button, blocks] = [byId("record"), []];
    let cancelled = false;
    clearError();
    this.#stopRecording = () => (cancelled = true); // while the browser asks for permission
    const microphone = await openMicrophone().finally(() => (this.#stopRecording = null));
    if (cancelled) return microphone.close();
    this.#stopRecording = () => {
      this.#stopRecording = null;
      microphone.close();
      put(button, "Record").classList.remove("on");
      if (blocks.length) this.#add([wavFile(blocks, microphone.rate)]);
    };
    put(button, "Stop").classList.add("on");
    microphone.start((block) => {
      const seconds = (blocks.push(block) * block.length) / microphone.rate;
      button.firstChild.data = `Stop ${seconds.toFixed(1)} s`;
      if (seconds > LONGEST_RECORDING) this.stopRecording();
    });
  }
}
