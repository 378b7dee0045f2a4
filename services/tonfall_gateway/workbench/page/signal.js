// The timeline's lanes for the sound: the ruler, the waveform and the pitch.

import { colour, html, svg } from "./dom.js";
import WaveSurfer from "./vendor/wavesurfer.esm.js";

const WAVE_HEIGHT = 64;
const PITCH_HEIGHT = 84;
const PITCH_MARGIN = 10;
const TICKS = [0.05, 0.1, 0.2, 0.5, 1, 2, 5, 10, 30, 60, 300, 3600]; // seconds

export function ruler({ start, end }, scale) {
  const step = TICKS.find((seconds) => seconds * scale >= 72) ?? end - start;
  const ticks = [];
  for (let tick = Math.ceil(start / step); (end - tick * step) * scale > 40; tick++) {
    const left = `${(tick * step - start) * scale}px`;
    ticks.push(html("span", { class: "tick", style: { left } }, `${+(tick * step).toFixed(2)} s`));
  }
  return ticks;
}

/** Draws into `container`, and follows its width. It only draws: the Player plays. */
export function waveform(container, buffer, { start, end }) {
  const [first, last] = [start, end].map((seconds) => Math.round(seconds * buffer.sampleRate));
  const samples = new Float32Array(last - first); // words may run a little past the sound
  for (let channel = 0; channel < buffer.numberOfChannels; channel++) {
    const own = buffer.getChannelData(channel).subarray(first, last);
    for (let place = 0; place < own.length; place++) samples[place] += own[place] / buffer.numberOfChannels;
  }
  return WaveSurfer.create({
    container,
    peaks: [samples],
    duration: end - start,
    height: WAVE_HEIGHT,
    waveColor: colour("wave"),
    cursorWidth: 0,
    barWidth: 2,
    barGap: 1,
    barRadius: 1,
    barMinHeight: 1,
    normalize: true,
    interact: false,
    cspNonce: document.querySelector("link[nonce]").nonce,
  });
}

/** The lowest and highest hertz to plot: at least half an octave apart, so that flat speech looks flat. */
export function pitchRange(contour) {
  const voiced = contour.hertz.filter(Boolean).sort((a, b) => a - b);
  if (!voiced.length) return null;
  const spare = Math.max(1, Math.SQRT2 / (voiced.at(-1) / voiced[0])) ** 0.5;
  return [voiced[0] / spare, voiced.at(-1) * spare];
}

export function pitchPlot(contour, [low, high], axis, scale) {
  const y = (hertz) => PITCH_MARGIN + ((PITCH_HEIGHT - 2 * PITCH_MARGIN) * Math.log(high / hertz)) / Math.log(high / low);
  const steps = contour.hertz.map((hertz, place) => {
    if (!hertz) return "";
    const x = (contour.start + place * contour.step - axis.start) * scale;
    const point = `${x.toFixed(1)} ${y(hertz).toFixed(1)}`;
    return contour.hertz[place - 1] ? `L${point}` : `M${point}h0`;
  });
  const label = `Pitch, between ${Math.round(low)} and ${Math.round(high)} hertz`;
  return svg("svg", { width: "100%", height: PITCH_HEIGHT, role: "img", "aria-label": label }, svg("path", { d: steps.join("") }));
}
