// Figure 3 through a grid of runs.

import { ascending, dots, loadLibrary, logChart } from "./chart.js";
import { BLUE, range } from "./pen.js";

export function controls(panel, { grid_sizes: sizes, grid_dilutions: dilutions, still }) {
  panel.slider("n", ascending(sizes), still.sizes[(still.sizes.length - 1) >> 1], (n) => `Disks: N = ${n}`);
  panel.slider("d", ascending(dilutions), still.d, (d) => `Dilution: d = ${d.toLocaleString("en")}`);
}

export async function start(panel, data) {
  const [{ sizes, dilutions, curves }] = await Promise.all([data(), loadLibrary()]);
  const plot = logChart(panel.add("div", "Measured hop rate against distance, on logarithmic axes."), {
    label: "P(h) / P(1)", longest: sizes.at(-1) / 2, range: () => [1e-3, 1.4],
    series: [{ width: 1 }, dots(BLUE)],
  });
  const middle = dilutions.length >> 1;
  return () => {
    const { n, d } = panel.values;
    const [{ rates, errors }, usual] = [dilutions.indexOf(d), middle].map((k) => curves[sizes.indexOf(n)][k]);
    plot(range(1, rates.length), usual.rates, rates);
    const second = `${rates[1].toFixed(3)} ± ${errors[1].toFixed(3)}`;
    panel.say(`Circles: a run with these settings, in which P(2)/P(1) = ${second}. Line: the same N at d = ${dilutions[middle].toLocaleString("en")}.`);
  };
}
