// Connects the live chapter's controls, its worker and its pictures.

import { TO_SCALE_UP_TO, drawChannel, drawMap, drawPile, drawRates } from "./draw.js";
import { stillness } from "./panel.js";

const element = (name) => document.getElementById(`live-${name}`);
const inputs = Object.fromEntries(["n", "logd", "threshold", "seed", "speed"].map((name) => [name, element(name)]));
const curves = JSON.parse(document.getElementById("book-curves").dataset.curves);
const worker = new Worker(new URL("worker.js", import.meta.url), { type: "module" });
const SEED_RULE = "The seed must be a whole number from 0 to 1,000,000,000. The gas has not been changed.";

let shown; // the latest snapshot
let running; // the settings that the worker has
let wanted = null; // settings that it has yet to be sent
let busy = false;
let playing = false;
let owed = 0; // collisions due; a fraction at low speeds
let lastFrame = 0;

const rounded = (value) => Number(value.toPrecision(2)).toLocaleString("en");
const whole = (value) => value.toLocaleString("en");

function nearestCurve({ n, d }) {
  const gap = (curve) => 100 * Math.abs(curve.n - n) + Math.abs(Math.log10(curve.d / d));
  return curves.reduce((best, curve) => (gap(curve) < gap(best) ? curve : best));
}

function draw() {
  if (!shown) return;
  const { snapshot, settings } = shown;
  const { collisions, unclassified, latest, rates } = snapshot;
  const curve = nearestCurve(settings);
  const share = Math.round((100 * unclassified) / Math.max(collisions, 1));
  drawChannel(element("channel"), snapshot, settings);
  drawMap(element("map"), snapshot, settings);
  drawPile(element("pile"), snapshot, settings);
  drawRates(element("rates"), snapshot, settings, curve);
  element("scale").textContent =
    settings.d <= TO_SCALE_UP_TO ? "Drawn to scale." : "Drawn by index: to scale, they would be far apart.";
  element("count").textContent = `Collisions: ${whole(collisions)}; unclassified: ${share}%.`;
  element("latest").textContent = latest
    ? `Latest hop: case (${latest.name}), h = ${latest.hop}.`
    : "No hop yet.";
  element("curve").textContent =
    `Line: the book's nearest run, N = ${curve.n}, d = ${whole(curve.d)}, threshold ${curve.threshold}.` +
    (rates ? "" : " There is no hop of length 1 yet.");
}

function request() {
  const due = Boolean(wanted) || owed >= 1;
  document.getElementById("live").setAttribute("aria-busy", busy || due);
  if (busy || !due) return;
  const count = Math.floor(owed);
  worker.postMessage({ settings: wanted, count });
  [running, wanted, busy, owed] = [wanted ?? running, null, true, owed - count];
}

worker.onmessage = ({ data }) => {
  shown = { snapshot: data, settings: running };
  busy = false;
  draw();
  request();
};
worker.onerror = () => {
  element("count").textContent = "The simulation could not start in this browser.";
};

function frame(now) {
  if (playing) {
    owed += (Number(inputs.speed.value) * Math.min(now - lastFrame, 100)) / 1000;
    request();
  }
  lastFrame = now;
  requestAnimationFrame(frame);
}

function setPlaying(value) {
  [playing, owed] = [value, 0];
  element("play").textContent = playing ? "Pause" : "Play";
  element("latest").setAttribute("aria-live", playing ? "off" : "polite");
}

function updateLink() {
  const query = new URLSearchParams(Object.entries(inputs).map(([name, input]) => [name, input.value]));
  element("link").href = `?${query}`;
}

function restart() {
  element("problem").textContent = inputs.seed.checkValidity() ? "" : SEED_RULE;
  if (!inputs.seed.checkValidity()) return;
  const [n, logd, threshold, seed] = Object.values(inputs).map((input) => Number(input.value));
  const d = 10 ** logd;
  element("n-value").textContent = n;
  element("logd-value").textContent = `Dilution: d = ${rounded(d)}`;
  inputs.logd.setAttribute("aria-valuetext", element("logd-value").textContent);
  element("threshold-value").textContent = threshold;
  [wanted, owed] = [{ n, d, threshold, seed }, 0];
  updateLink();
  request();
}

const query = new URLSearchParams(window.location.search);
const ignored = [];
for (const [name, input] of Object.entries(inputs)) {
  const fallback = input.value;
  input.value = query.get(name) ?? fallback; // a slider clamps what it is given
  if (!input.value || !input.checkValidity() || Number.isNaN(Number(query.get(name)))) {
    input.value = fallback;
    ignored.push(name);
  }
  input.addEventListener("input", name === "speed" ? updateLink : restart);
}
element("play").addEventListener("click", () => setPlaying(!playing));
element("step").addEventListener("click", () => {
  const pending = playing ? 0 : Math.floor(owed);
  setPlaying(false);
  owed = pending + 1;
  request();
});
stillness.addEventListener("change", () => stillness.matches && setPlaying(false));
new ResizeObserver(draw).observe(element("channel"));
new MutationObserver(draw).observe(document.documentElement, { attributeFilter: ["data-theme"] });

setPlaying(!stillness.matches);
restart();
if (ignored.length) element("problem").textContent = `The link had no usable ${ignored.join(" or ")}, so the usual stands in.`;
requestAnimationFrame(frame);
