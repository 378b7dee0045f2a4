// The microphone as 16-bit samples, and those as a WAV file.

import { address } from "./api.js";

const REASONS = {
  NotAllowedError: "the microphone is not allowed; allow it in the browser's settings for this page",
  NotFoundError: "no microphone was found; connect one, or add a sound file",
  NotReadableError: "the microphone cannot be read; another program may be using it",
};

export const toPcm = (samples) => Int16Array.from(samples, (sample) => Math.max(-1, Math.min(1, sample)) * 32767);

/** Gives its `rate`, `start(onBlock)` and `close()`. */
export async function openMicrophone() {
  if (!navigator.mediaDevices) throw new Error("a browser gives the microphone only to pages on HTTPS or localhost");
  // Gain control and noise suppression would flatten the loudness by which accents are found.
  const audio = { autoGainControl: false, noiseSuppression: false, echoCancellation: false };
  const stream = await navigator.mediaDevices.getUserMedia({ audio }).catch((error) => {
    throw new Error(REASONS[error.name] ?? `the microphone cannot be opened: ${error.message}`);
  });
  const context = new AudioContext();
  const close = () => {
    stream.getTracks().forEach((track) => track.stop());
    if (context.state !== "closed") context.close();
  };
  try {
    await context.audioWorklet.addModule(address("workbench/capture.js"));
  } catch {
    close();
    throw new Error("the recorder cannot be loaded; check that Tonfall is still running, and reload the page");
  }
  const start = (onBlock) => {
    const mono = { numberOfOutputs: 0, channelCount: 1, channelCountMode: "explicit" };
    const capture = new AudioWorkletNode(context, "capture", mono);
    capture.port.onmessage = ({ data }) => stream.active && onBlock(toPcm(data));
    context.createMediaStreamSource(stream).connect(capture);
  };
  return { rate: context.sampleRate, start, close };
}

export function wavFile(blocks, rate) {
  const size = blocks.reduce((sum, block) => sum + block.byteLength, 0);
  const [long, short] = [(...values) => Uint32Array.from(values), (...values) => Uint16Array.from(values)];
  const format = ["fmt ", long(16), short(1, 1), long(rate, 2 * rate), short(2, 16)]; // PCM, mono, 16 bits
  const parts = ["RIFF", long(36 + size), "WAVE", ...format, "data", long(size), ...blocks];
  return new File(parts, "recording.wav", { type: "audio/wav" });
}
