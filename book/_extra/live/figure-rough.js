// A Gaussian surface, as in hopping/beyond/surfaces/gaussian.py, with its peak and the peak's best distant rival.

import { BLUE, GREEN, GREY, ORANGE, circle, label, leap, line, prepare, range } from "./pen.js";
import { generator } from "./random.js";

const STEP = 0.25; // in relaxation times of the shortest wave
const STEPS_A_SECOND = 12;
const STEPS_A_LEAP_SHOWS = 8;

export class Surface {
  // `waves` holds two numbers for each wave, in units of its typical size. So they serve any roughness.
  constructor(n, chi, random, waves = range(1, n).map(random.gaussian)) {
    Object.assign(this, { n, random, waves });
    const angles = range(0, n - 1).map((j) => (2 * Math.PI * j) / n);
    [this.cosines, this.sines] = [angles.map(Math.cos), angles.map(Math.sin)];
    this.setRoughness(chi);
  }

  setRoughness(chi) {
    const { n } = this;
    const stiffness = range(1, n / 2).map((k) => Math.sin((Math.PI * k) / n) ** (1 + 2 * chi));
    this.chi = chi;
    this.kept = stiffness.map((each) => Math.exp(-STEP * each));
    this.sizes = stiffness.map((each, k) => (2 * (k + 1) === n ? Math.SQRT2 : 2) / Math.sqrt(n * each));
    this.look();
  }

  apart(a, b) {
    return Math.min(Math.abs(a - b), this.n - Math.abs(a - b));
  }

  look() {
    const { n, waves, sizes, cosines, sines } = this;
    const heights = new Array(n).fill(0);
    for (let k = 0; k < n / 2; k++) {
      for (let j = 0; j < n; j++) {
        const turn = ((k + 1) * j) % n;
        heights[j] += sizes[k] * (waves[2 * k] * cosines[turn] - waves[2 * k + 1] * sines[turn]);
      }
    }
    const highest = (values) => values.indexOf(Math.max(...values));
    [this.heights, this.peak] = [heights, highest(heights)];
    this.rival = highest(heights.map((height, j) => (this.apart(j, this.peak) > n / 4 ? height : -Infinity)));
  }

  // Returns whether the peak made a far jump.
  step() {
    const { kept, random, peak } = this;
    this.waves = this.waves.map(
      (wave, i) => kept[i >> 1] * wave + Math.sqrt(1 - kept[i >> 1] ** 2) * random.gaussian(),
    );
    this.look();
    return this.apart(peak, this.peak) > this.n / 4;
  }
}

// For each step of many short runs, whether it was a far jump. Every roughness gets the same random numbers.
export function farJumps(n, chi, steps, seed = 1) {
  const random = generator(seed);
  const surface = new Surface(n, chi, random);
  return range(1, steps).map((step) => {
    if (step % 2) {
      surface.waves = surface.waves.map(random.gaussian);
      surface.look();
    }
    return surface.step();
  });
}

export function controls(panel, { chi }) {
  panel.slider("chi", range(0.1, 0.9, 0.05), chi, (value) => `Roughness: ${value.toFixed(2)}`);
  panel.playButton();
}

export async function start(panel, data) {
  const { waves, reach, steps } = await data();
  const surface = new Surface(waves.length, panel.values.chi, generator(2), waves);
  const canvas = panel.add(
    "canvas",
    "A jagged surface with its peak, its rival and their gap marked. Below, a tick for each far jump.",
  );
  let jumps = farJumps(surface.n, surface.chi, steps);
  let [owed, latest] = [0, null];

  panel.animate((seconds) => {
    owed += panel.playing ? seconds * STEPS_A_SECOND : 0;
    if (owed < 1) return false;
    owed %= 1;
    const from = surface.peak;
    if (surface.step()) latest = { from, to: surface.peak, age: 0 };
    else if (latest && ++latest.age > STEPS_A_LEAP_SHOWS) latest = null;
    return true;
  });

  return () => {
    if (surface.chi !== panel.values.chi) {
      surface.setRoughness(panel.values.chi);
      [jumps, latest] = [farJumps(surface.n, surface.chi, steps), null];
    }
    const { pen, width, height, ink } = prepare(canvas);
    const { n, heights, peak, rival } = surface;
    const floor = height - 50;
    // The scale stays fixed, so that the hills can be seen to grow, until they would leave the picture.
    const unit = (floor - 44) / (2 * Math.max(reach, ...heights.map(Math.abs)));
    const place = (j, level = heights[j]) => [
      8 + ((width - 16) * j) / (n - 1),
      (floor + 36) / 2 - level * unit,
    ];
    line(
      pen,
      heights.map((_, j) => place(j)),
      { strokeStyle: BLUE, lineWidth: 2 },
    );
    line(pen, [place(0, heights[peak]), place(n - 1, heights[peak])], { strokeStyle: GREY, dash: [2, 3] });
    line(pen, [place(rival), place(rival, heights[peak])], { strokeStyle: ink, lineWidth: 3 });
    circle(pen, place(peak), 5, { fillStyle: ORANGE });
    circle(pen, place(rival), 5, { fillStyle: GREEN });
    const above = place(peak)[1] - 10;
    label(pen, "peak", [place(peak)[0], above], { fillStyle: ink });
    label(pen, "gap", [place(rival)[0], above], { fillStyle: ink });
    if (latest) leap(pen, place(latest.from), place(latest.to), 14, { strokeStyle: ORANGE });

    const count = jumps.filter(Boolean).length;
    label(pen, `far jumps in ${steps.toLocaleString("en")} steps: ${count}`, [8, floor + 18], {
      fillStyle: ink,
      textAlign: "left",
    });
    jumps.forEach((isFar, step) => {
      const x = 8 + ((width - 16) * step) / steps;
      if (isFar)
        line(
          pen,
          [
            [x, floor + 26],
            [x, height - 2],
          ],
          { strokeStyle: ORANGE },
        );
    });
    panel.say(
      `The rival, in green, is the highest point beyond a quarter of the ring. At this roughness, ${count} of ${steps.toLocaleString("en")} steps were far jumps.`,
    );
  };
}
