// The theory's curve over the measured rates.

import { ascending, dots, loadLibrary, logChart } from "./chart.js";
import { BLUE, ORANGE, range } from "./pen.js";

// Ψ(h) for h = 1 … n/2, equal to `rate` at h = `pin`; as in hopping/theory.py.
function psi(n, rate, pin, deltaK) {
  const eta = Math.asinh(1 / deltaK);
  const [w, upsilon, ratio] = [Math.tanh(eta / 2), Math.exp(-2 * eta), (1 + Math.exp(-eta)) ** -2];
  const p = [0, 0, w * upsilon * ratio];
  for (let h = 3; h < n; h++) p.push(((2 * h - 3) * ratio * (1 + upsilon) * p[h - 1] - (h - 3) * w * w * p[h - 2]) / h);
  return range(1, n >> 1).map((h) => (h < 2 ? 0 : (rate * (p[h] + p[n - h])) / (p[pin] + p[n - pin])));
}

export function controls(panel, { grid_sizes: sizes }) {
  const steps = [0.1, 0.15, 0.2, 0.3, 0.5, 0.7, 1, 1.5, 2, 3, 5, 10, 20];
  panel.slider("deltaK", steps, 2, (step) => `Mean step: ΔK = ${step}`);
  panel.slider("n", ascending(sizes), Math.max(...sizes), (n) => `Disks: N = ${n}`);
}

export async function start(panel, data) {
  const [{ sizes, dilutions, curves }] = await Promise.all([data(), loadLibrary()]);
  const plot = logChart(panel.add("div", "The theory's curve and the measured hop rates, on logarithmic axes."), {
    label: "P(h) / P(1)", longest: sizes.at(-1) / 2, range: () => [1e-3, 1.4],
    series: [dots(BLUE), { stroke: ORANGE }],
  });
  return () => {
    const { n, deltaK } = panel.values;
    const { rates } = curves[sizes.indexOf(n)][dilutions.length >> 1];
    const pin = Math.min(5, n >> 1);
    const theory = psi(n, rates[pin - 1], pin, deltaK);
    plot(range(1, rates.length), rates, theory);
    const miss = Math.max(...rates.slice(2).map((rate, k) => Math.abs(theory[k + 2] / rate - 1)));
    panel.say(`Circles: the disks. Line: the theory, scaled to them at h = ${pin}. From h = 3 on, it is off by at most ${Math.round(100 * miss)}%.`);
  };
}
