// A demo clip as a live source: its sound at the pace of speech, and each word once it has been said.

import { analyse } from "./api.js";
import { clipFiles } from "./examples.js";
import { toPcm } from "./microphone.js";
import { Player, decode } from "./player.js";

const PACE = 40; // milliseconds between blocks
const player = new Player(() => {});

/** Like the microphone, it gives its `rate`, `start(onBlock, onWord, onEnd)` and `close()`. */
export async function openClip(name) {
  const { audio, lattice } = await clipFiles(name);
  const [buffer, { words }] = await Promise.all([decode(audio), analyse({ lattice, stop_after: "ingest" })]);
  if (!buffer) throw new Error("this browser cannot play the demo clips, which are FLAC files");
  const [samples, rate] = [buffer.getChannelData(0), buffer.sampleRate];
  let [timer, sent] = [null, 0];
  const start = (onBlock, onWord, onEnd) => {
    const began = performance.now();
    player.play(buffer);
    timer = setInterval(() => {
      const due = Math.min(samples.length, Math.round(((performance.now() - began) / 1000) * rate));
      onBlock(toPcm(samples.subarray(sent, due)));
      sent = due;
      while (words.length && words[0].end * rate <= sent) onWord(words.shift());
      if (sent === samples.length) onEnd();
    }, PACE);
  };
  const close = () => {
    clearInterval(timer);
    player.stop();
  };
  return { rate, start, close };
}
