// "Watch it hop": connects the chapter's controls, the workers and the four pictures.

import { aboutBadLink, addressWith, readAddress, writeAddress } from "./address.js";
import { drawChart, loadLibrary } from "./chart.js";
import { stillness } from "./panel.js";
import { ORANGE, prepare, rgb, shade } from "./pen.js";
import { submit, work } from "./pool.js";
import { jackknife, plain, ratesOf, total } from "./statistics.js";
import { PAPER_WIDTH } from "./systems.js";
import { drawChannel, drawMap, drawPile, placed } from "./views.js";

const HISTORY = 160; // collisions in the map
const LAYERS = 24; // of the pile
const MOST_IN_A_FRAME = 40_000; // collisions
const LONG_RUN = 5e6; // collisions behind the line
const TO_SCALE_UP_TO = 1; // at larger d the disks would be too small to see
const SEED_RULE = "The seed must be a whole number from 0 to 1,000,000,000. The last such seed is in use.";

const element = (name) => document.getElementById(`live-${name}`);
const inputs = Object.fromEntries(
  ["n", "logd", "threshold", "seed", "speed"].map((name) => [name, element(name)]),
);

let settings = { seed: 1 };
let job = null; // aborted when the settings change
let gas = null; // what is known of the gas that is watched
let line = []; // the rates of a long run with the same settings
let [busy, playing, hasFailed] = [false, false, false];
let owed = 0; // collisions due; a fraction at low speeds
let lastFrame = 0;

function whole(name) {
  const canvas = prepare(element(name));
  return [canvas.pen, { x: 0, y: 0, width: canvas.width, height: canvas.height }];
}

function draw() {
  if (!gas) return;
  const { n, d, threshold } = settings;
  const { counts, latest, heights, gamma } = gas;
  const toScale = d <= TO_SCALE_UP_TO;
  const disks = gas.disks.map((disk, j) => ({
    ...(toScale ? disk : { dx: 2, dy: 0 }),
    fill: rgb(shade(gamma.at(-1)[j])),
  }));
  drawChannel(...whole("channel"), placed(disks, PAPER_WIDTH));
  drawMap(...whole("map"), gamma, { threshold });
  drawPile(...whole("pile"), gas, Math.max(...heights) - LAYERS, Math.max(...heights));
  const rates = ratesOf(counts);
  const points = (values) => values.map((rate, h) => [h, rate]);
  const marks = [
    {
      points: [
        [1, 1],
        [n / 2, 1e-3],
      ],
      colour: "transparent",
    },
    { points: points(line), isLine: true },
    { points: points(rates), colour: ORANGE },
  ];
  drawChart(element("rates"), { x: { name: "hop distance |h|", log: true }, y: { log: true }, marks });

  const collisions = total(counts.cases);
  const share = Math.round((100 * counts.cases.at(-1)) / Math.max(collisions, 1));
  element("scale").textContent = toScale
    ? "Drawn to scale."
    : "Drawn by index: to scale, they would be far apart.";
  element("count").textContent = `Collisions: ${collisions.toLocaleString("en")}; unclassified: ${share}%.`;
  element("latest").textContent = latest
    ? `Latest hop: case (${latest.name}), h = ${latest.hop}.`
    : "No hop yet.";
  element("curve").textContent =
    `Line: a long run of other gases with these settings.${rates[1] ? "" : " There is no hop of length 1 yet."}`;
}

function fail(error) {
  element("problem").textContent = `The simulation could not run: ${error.message}. Press Play to try again.`;
  hasFailed = true;
  setPlaying(false);
}

async function request() {
  const due = !gas || owed >= 1;
  document.getElementById("live").setAttribute("aria-busy", busy || due);
  if (busy || !due) return;
  const count = Math.min(Math.floor(owed), MOST_IN_A_FRAME);
  const shown = Math.max(HISTORY, 8 * settings.n);
  [busy, owed] = [true, gas ? owed % 1 : owed];
  const task = submit({ ...settings, task: "watch", saved: gas?.saved, count, shown }, job.signal, true);
  const { signal } = job;
  const [news] = (await Promise.all([task, loadLibrary()]).catch(fail)) ?? [];
  if (!news || signal.aborted) return;
  const kept = (name, length) => [...(gas?.[name] ?? []), ...news[name]].slice(-length);
  gas = {
    ...news,
    gamma: kept("gamma", HISTORY),
    bricks: kept("bricks", shown),
    latest: news.latest ?? gas?.latest,
  };
  busy = false;
  draw();
  request();
}

function frame(now) {
  if (playing && gas) {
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

const setting = () => ({
  ...Object.fromEntries(Object.entries(inputs).map(([name, input]) => [name, input.value])),
  seed: settings.seed,
});
const updateLink = () => (element("link").href = addressWith(setting()));

function restart() {
  const [n, logd, threshold, typed] = Object.values(inputs).map((input) => Number(input.value));
  element("problem").textContent = inputs.seed.checkValidity() ? "" : SEED_RULE;
  settings = {
    n,
    d: Number((10 ** logd).toPrecision(6)),
    threshold,
    seed: inputs.seed.checkValidity() ? typed : settings.seed,
  };
  element("n-value").textContent = n;
  element("logd-value").textContent = `Dilution: d = ${plain(Number(settings.d.toPrecision(2)))}`;
  inputs.logd.setAttribute("aria-valuetext", element("logd-value").textContent);
  element("threshold-value").textContent = threshold;
  updateLink();

  job?.abort();
  [job, gas, line, busy, owed, hasFailed] = [new AbortController(), null, [], false, 0, false];
  request();
  const show = ([{ replicas }]) => {
    line = jackknife(replicas, ratesOf).map((rate) => rate?.value);
    draw();
  };
  const run = { ...settings, seed: settings.seed + 1, task: "disks", length: LONG_RUN, pieces: [1e4, 5e4] };
  work([run], { signal: job.signal, show }).catch(fail);
}

element("count").textContent = "Starting…";
const ignored = [];
for (const [name, input] of Object.entries(inputs)) {
  const [fallback, given] = [input.value, readAddress(name)];
  input.value = given ?? fallback; // a slider clamps what it is given
  if (
    given !== null &&
    !(given.trim() && input.value && input.checkValidity() && Number(input.value) === Number(given))
  ) {
    input.value = fallback;
    ignored.push(name);
  }
  input.addEventListener("input", name === "speed" ? updateLink : restart);
  input.addEventListener("change", () => writeAddress(setting()));
}
element("play").addEventListener("click", () => {
  if (hasFailed) restart();
  setPlaying(!playing);
});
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
if (ignored.length) element("problem").textContent = aboutBadLink(ignored);
requestAnimationFrame(frame);
