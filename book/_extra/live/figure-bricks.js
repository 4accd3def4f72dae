// One stretch of a real gas, as disks and as the pile that its collisions build. The notebook supplies who met
// whom, and each disk's perturbation; the pile is built here.

import { stillness } from "./panel.js";
import { GREY, ORANGE, SKY, brick, circle, label, leap, line, prepare, rgb, shade } from "./pen.js";

const LAYERS = 11; // of the pile that are shown
const SECONDS_A_STEP = 0.7;
const HURRY = 10; // times as fast, on the way to a long hop
const SECONDS_TO_RESCALE = 0.6;
const SECONDS_AT_A_HOP = 1.5;
const TOUCHING = 0.35; // the share of a step that passes before the disks meet

export class Film {
  constructor(data) {
    Object.assign(this, { data, n: data.heights.length });
    this.rewind();
  }

  rewind() {
    this.heights = [...this.data.heights];
    this.bricks = this.data.bricks.map(([site, top]) => ({ site, top }));
    [this.step, this.longHop] = [0, null];
  }

  // The next collision's left disk, and where its brick will land.
  get coming() {
    const { heights, n, data, step } = this;
    const site = data.pairs[step];
    return { site, top: Math.max(heights[site], heights[(site + 1) % n]) + 1 };
  }

  get shares() {
    const squares = this.data.decades[this.step].map((decades) => 100 ** decades);
    const total = squares.reduce((sum, square) => sum + square);
    return squares.map((square) => square / total);
  }

  // Each disk's perturbation in bricks, level with the pile on average.
  get logarithms() {
    const inBricks = this.data.decades[this.step].map((decades) => decades / this.data.decadesInABrick);
    const shift = inBricks.reduce((sum, each, j) => sum + this.heights[j] - each, 0) / this.n;
    return inBricks.map((each) => each + shift);
  }

  advance() {
    const { site, top } = this.coming;
    this.heights[site] = this.heights[(site + 1) % this.n] = top;
    this.bricks = [...this.bricks.slice(-LAYERS * this.n), { site, top }];
    this.longHop = this.data.longHops.find(({ step }) => step === this.step) ?? null;
    this.step++;
    if (this.step === this.data.pairs.length) this.rewind();
  }
}

function drawDisks(pen, film, cell, y, phase) {
  const { site } = film.coming;
  const radius = 0.36 * cell;
  const closeness = phase < TOUCHING ? phase / TOUCHING : Math.max(0, 2 - phase / TOUCHING);
  const shift = closeness * (cell / 2 - radius);
  film.shares.forEach((share, j) => {
    const side = { [site]: 1, [(site + 1) % film.n]: -1 }[j] ?? 0;
    const glow = { shadowColor: rgb(shade(1)), shadowBlur: 40 * Math.min(share, 0.5) };
    circle(pen, [(j + 0.5) * cell + side * shift, y], radius, {
      fillStyle: rgb(shade(share)),
      strokeStyle: GREY,
      ...glow,
    });
  });
}

// `view.log` goes from 0 on the linear scale to 1 on the logarithmic one.
function drawFilm(canvas, film, view) {
  const { pen, width, height, ink } = prepare(canvas);
  const cell = width / film.n;
  const [row, roof] = [34 + cell / 2, 40 + cell];
  const layer = (height - roof) / (LAYERS + 1.5);
  const level = (top) => roof + (view.highest + 1.5 - top) * layer;
  const highest = Math.max(...film.heights);

  pen.save();
  pen.globalAlpha = view.log;
  for (const { site, top } of film.bricks) {
    pen.fillStyle = top === highest ? ORANGE : SKY;
    brick(pen, site, film.n, level(top), cell, layer);
  }
  const { site, top } = film.coming;
  if (view.phase > TOUCHING) {
    const fallen = ((view.phase - TOUCHING) / (1 - TOUCHING)) ** 2;
    pen.fillStyle = top >= highest ? ORANGE : SKY;
    brick(pen, site, film.n, roof + fallen * (level(top) - roof), cell, layer);
  }
  pen.restore();

  const { shares, logarithms } = film;
  const outline = shares.flatMap((share, j) => {
    const linear = height - 2 - (height - roof - 10) * Math.min(1, 1.8 * share);
    const y = linear + view.log * (level(logarithms[j]) - linear);
    if (share > 0.2)
      circle(pen, [(j + 0.5) * cell, y], 0.2 * cell, { fillStyle: rgb(shade(1)), strokeStyle: ink });
    return [
      [j * cell, y],
      [(j + 1) * cell, y],
    ];
  });
  line(pen, outline, { strokeStyle: ink, lineWidth: 2 });
  drawDisks(pen, film, cell, row, view.phase);
  if (view.mark) {
    // The row is a ring, so a hop across its ends is drawn twice: leaving at one, and arriving at the other.
    const { from, to, length } = view.mark;
    const way = (to - from + film.n) % film.n === length ? length : -length;
    const place = (pair) => [(pair + 1) * cell, row - cell / 2];
    for (const turn of [-film.n, 0, film.n])
      leap(pen, place(from + turn), place(from + way + turn), 12, { strokeStyle: ORANGE });
    const text = `a hop of ${length} disks${from + way === to ? "" : ", round the ends"}`;
    label(pen, text, [((from + way / 2 + 1 + film.n) % film.n) * cell, 13], { fillStyle: ink });
  }
}

export function controls(panel) {
  panel.toggle("log", true, "Logarithmic scale");
  panel.playButton();
  panel.button("Step", () => panel.go("step"));
  panel.button("Next long hop", () => panel.go("hop"));
}

export async function start(panel, data) {
  const film = new Film(await data());
  const canvas = panel.add(
    "canvas",
    "A row of disks above a pile of bricks. The two disks over the top of the pile glow.",
  );
  const view = { log: 1, phase: 0, highest: Math.max(...film.heights), mark: null, rest: 0 };
  let goal = null; // "step" or "hop", while on the way there

  function finishStep() {
    film.advance();
    view.phase = 0;
    if (film.longHop || film.step > view.mark?.step + 4 || !film.step) view.mark = film.longHop;
    if (film.longHop) view.rest = SECONDS_AT_A_HOP;
    if (goal === "step" || film.longHop || !film.data.longHops.length) goal = null;
  }

  panel.go = (wanted) => {
    panel.setPlaying(false);
    if (goal === "step") finishStep(); // a quick second press is a second step
    [goal, view.rest] = [wanted, 0];
    while (goal && stillness.matches) finishStep();
  };

  panel.animate((seconds) => {
    const [log, highest] = [Number(panel.values.log), Math.max(...film.heights)];
    const isMoving = panel.playing || goal || view.log !== log || view.highest !== highest;
    const towards = (value, target, most) =>
      Math.abs(target - value) <= most ? target : value + Math.sign(target - value) * most;
    const pace = (goal === "hop" ? HURRY : 1) / SECONDS_A_STEP;
    view.log = towards(view.log, log, stillness.matches ? 1 : seconds / SECONDS_TO_RESCALE);
    view.highest = towards(
      view.highest,
      highest,
      stillness.matches || !film.step ? Infinity : 2 * pace * seconds,
    );
    if (view.rest > 0) view.rest -= seconds;
    else if (panel.playing || goal) view.phase += pace * seconds;
    if (view.phase >= 1) finishStep();
    return isMoving;
  });

  return () => {
    drawFilm(canvas, film, view);
    const scale = panel.values.log ? "on a logarithmic scale" : "on a linear scale";
    const news = view.mark ? `The perturbation has hopped by ${view.mark.length} disks.` : "";
    const tie =
      film.heights.filter((height) => height === Math.max(...film.heights)).length > 2
        ? "Several tie for the top, and the slightest difference decides. "
        : "";
    const key =
      "The row is a ring. Each collision drops a brick, and the highest are orange. Yellow disks carry the perturbation";
    panel.say(`${key}; the line is its size, ${scale}. ${tie}Collisions: ${film.step}. ${news}`);
  };
}
