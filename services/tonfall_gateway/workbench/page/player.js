// Decoding and playing sound. Web Audio starts and stops on the sample, which a single word needs.

const FADE = 0.008; // seconds, against clicks
const DECODING_RATE = 24000;

/** Null for a format that the browser cannot read, though Tonfall may. */
export async function decode(file) {
  const decoder = new OfflineAudioContext(1, 1, DECODING_RATE);
  return decoder.decodeAudioData(await file.arrayBuffer()).catch(() => null);
}

export class Player {
  #context = null;
  #source = null;

  /** `onTime` gets the position in seconds while sound plays, and then null. */
  constructor(onTime) {
    this.onTime = onTime;
  }

  get playing() {
    return this.#source !== null;
  }

  play(buffer, start = 0, end = buffer.duration) {
    this.stop();
    const context = (this.#context ??= new AudioContext());
    context.resume();
    const [began, length] = [context.currentTime, Math.max(end - start, 2 * FADE)];
    const volume = new GainNode(context, { gain: 0 });
    volume.gain.setValueAtTime(0, began).linearRampToValueAtTime(1, began + FADE);
    volume.gain.setValueAtTime(1, began + length - FADE).linearRampToValueAtTime(0, began + length);
    const source = (this.#source = new AudioBufferSourceNode(context, { buffer }));
    source.connect(volume).connect(context.destination);
    source.onended = () => source === this.#source && this.stop();
    source.start(began, start, length);
    const follow = () => {
      if (source !== this.#source) return;
      this.onTime(Math.min(end, start + context.currentTime - began));
      requestAnimationFrame(follow);
    };
    follow();
  }

  stop() {
    this.#source?.stop();
    this.#source = null;
    this.onTime(null);
  }
}
