// Bricks dropped by the reader, and the histogram of the top's hops.

import { ORANGE, distances, dots, loadLibrary, logChart } from "./chart.js";
import { drawPile } from "./draw.js";
import { classify, shapeOf } from "./hops.js";

export class Pile {
  constructor(n) {
    Object.assign(this, { n, drops: 0, bricks: [], shape: { size: 0 }, hop: 0 });
    [this.heights, this.counts] = [Array(n).fill(0), Array((n >> 1) + 1).fill(0)];
  }

  drop(site) {
    const { n, heights } = this;
    const top = Math.max(heights[site], heights[(site + 1) % n]) + 1;
    heights[site] = heights[(site + 1) % n] = top;
    if (this.bricks.push({ site, top }) > 60 * n) this.bricks.splice(0, 20 * n);
    const highest = Math.max(...heights);
    const shape = shapeOf([...heights.keys()].filter((j) => heights[j] === highest), n);
    const [kind, hop] = classify(this.shape, shape, n, 1);
    if (kind !== "unclassified") this.counts[Math.abs(hop)]++;
    Object.assign(this, { shape, hop, drops: this.drops + 1 });
  }
}

const state = { pile: null, pouring: false };

function dropAtRandom(panel, count) {
  if (state.pile?.n !== panel.values.n) state.pile = new Pile(panel.values.n);
  for (let k = 0; k < count; k++) state.pile.drop(Math.floor(Math.random() * state.pile.n));
}

export function controls(panel) {
  panel.slider("n", [10, 15, 25, 50], 2, (n) => `Sites: N = ${n}`);
  panel.slider("pace", [1, 10, 100, 1000], 1, (pace) => `Bricks poured at a time: ${pace}`);
  panel.button("Drop one", () => dropAtRandom(panel, 1));
  const pourer = panel.button("Pour", () => setPouring(!state.pouring));
  panel.button("Clear", () => (state.pile = null));

  function setPouring(on) {
    window.clearInterval(state.pouring);
    pourer.textContent = on ? "Stop" : "Pour";
    panel.status.ariaLive = on ? "off" : "polite";
    state.pouring = on && window.setInterval(() => {
      if (!panel.live) return setPouring(false);
      dropAtRandom(panel, panel.values.pace);
      return panel.draw();
    }, 80);
  }
}

export async function start(panel) {
  await loadLibrary();
  const canvas = panel.add("canvas", "The upper layers of the pile, with its highest bricks in orange.");
  const plot = logChart(panel.add("div", "The number of hops of each length so far."), {
    label: "hops", longest: 25, range: (_, __, most) => [0.7, Math.max(12, 1.5 * most)], series: [dots(ORANGE)],
  });
  return () => {
    dropAtRandom(panel, 0);
    const { pile } = state;
    drawPile(canvas, pile, pile, Math.min(24, Math.max(10, ...pile.heights)));
    plot(distances(pile.n >> 1), pile.counts.slice(1));
    const hops = pile.counts.slice(1).reduce((sum, count) => sum + count);
    const latest = pile.hop ? `The last made the top hop by ${Math.abs(pile.hop)}.` : "";
    panel.status.textContent = `Bricks: ${pile.drops.toLocaleString("en")}. Hops: ${hops.toLocaleString("en")}. ${latest}`;
  };
}
