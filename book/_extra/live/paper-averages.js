// The paper's results that are averages. For its controls' values, each has `runs`, and a `scene` of their results.
// A scene has `charts` or a `table`, the `numbers` that it is about as [name, estimate], and perhaps a `remark`.

import { COLOURS, GREY, range } from "./pen.js";
import {
  added,
  fit,
  jackknife,
  paired,
  plain,
  powerLaw,
  psi,
  ratesOf,
  stepLaw,
  total,
} from "./statistics.js";

const RATES = { x: { name: "hop distance |h|", log: true }, y: { name: "P(h) / P(1)", log: true } };
const disks = (values, changes) => ({ ...values, ...changes, task: "disks", length: values.collisions });
const bricks = (values, changes) => ({ ...values, ...changes, task: "bricks", length: values.drops });
const ascending = (values) => [...values].sort((a, b) => a - b);
const rates = (result) => (result ? jackknife(result.replicas, ratesOf) : []);
const estimate = (result, statistic) =>
  result ? jackknife(result.replicas, (sums) => [statistic(sums)])[0] : null;
const fitted = (result, from) => (result ? fit(result.replicas, from) : [null, null]);
const dots = (places, estimates) =>
  places.flatMap((x, k) => (estimates[k] ? [[x, estimates[k].value, estimates[k].error]] : []));
const curve = (places, height, style) => ({
  points: places.map((x) => [x, height(x)]),
  isLine: true,
  ...style,
});
const level = (places, height) => curve(places, () => height, { colour: GREY, dash: [2, 3] });

// The book's series in grey. `y` is a column's name, or a function of the series and a row's number.
function books(book, x, y, isLine = true) {
  const height = typeof y === "string" ? (series, k) => series[y][k] : y;
  return Object.values(book).map((series) => ({
    points: series[x].map((value, k) => [value, height(series, k)]),
    colour: GREY,
    isLine,
    name: "the book's",
  }));
}

function rateMarks(result, name, k) {
  const estimates = rates(result);
  return { points: dots([...estimates.keys()], estimates).slice(1), colour: COLOURS[k], name };
}

// What the rates leave out, or why there are none.
export function aboutRates(results) {
  const finished = results.filter(Boolean);
  const lostShare = ({ replicas }) => {
    const lost = total(replicas.map(({ cases }) => cases.at(-1)));
    return lost / total(replicas.map(({ cases }) => total(cases)));
  };
  const share = Math.max(0, ...finished.map(lostShare));
  if (share > 0.5)
    return `${Math.round(100 * share)}% of the transitions fit none of the paper's cases, and are in no bin.`;
  return finished.every((result) => rates(result)[1]) ? "" : "No rates yet: too few hops of length 1.";
}

function aboutFits({ sizes, fit_from: from }) {
  const small = sizes.filter((n) => n >> 1 < from + 2);
  return small.length ? `No fit for N = ${small.join(", ")}: that needs three distances.` : "";
}

export const table1 = {
  runs: (values) => values.sizes.map((n) => disks(values, { n })),
  scene(results, values) {
    const fits = results.map((result) => fitted(result, values.fit_from));
    return {
      table: [["N", "your α", "your β"], ...values.sizes.map((n, k) => [n, ...fits[k]])],
      numbers: values.sizes.map((n, k) => [`β for N = ${n}`, fits[k][1]]),
      remark: aboutRates(results) || aboutFits(values),
    };
  },
};

export const fig03 = {
  runs: table1.runs,
  scene(results, values, book) {
    const {
      table: [, ...rows],
      remark,
    } = table1.scene(results, values);
    const marks = rows.flatMap(([n, alpha, beta], k) => [
      rateMarks(results[k], `N = ${n}`, k),
      curve(beta ? range(1, n / 2, 0.25) : [], (h) => powerLaw(h, n, alpha.value, beta.value), {
        colour: COLOURS[k],
      }),
    ]);
    const numbers = rows.flatMap(([n, alpha, beta]) => [
      [`N = ${n}: α`, alpha, { isRough: true }],
      ["β", beta],
    ]);
    return { charts: [{ ...RATES, marks: [...books(book, "h", "rate"), ...marks] }], numbers, remark };
  },
};

export const fig05 = {
  runs: (values) => [bricks(values), disks(values)],
  scene(results, { n, pin, delta_k: deltaK }, book) {
    const [ofBricks, ofDisks] = results.map(rates);
    const theory = ofBricks[pin]?.value ? psi(n, ofBricks[pin].value, pin, deltaK) : [];
    const marks = [
      ...books(book, "h", "rate"),
      rateMarks(results[0], "bricks", 0),
      rateMarks(results[1], "disks", 1),
      curve([...theory.keys()], (h) => theory[h], { dash: [5, 3], name: "theory" }),
    ];
    const remark =
      aboutRates(results) ||
      (pin > n >> 1 ? `No theory: this ring has no hop of ${pin}, at which it is scaled.` : "");
    return {
      charts: [{ ...RATES, marks }],
      numbers: [
        ["P(2)/P(1) of bricks", ofBricks[2]],
        ["of disks", ofDisks[2]],
      ],
      remark,
    };
  },
};

export const table2 = {
  runs: (values) => values.sizes.flatMap((n) => [disks(values, { n }), bricks(values, { n })]),
  scene(results, { sizes }) {
    const staying = results.map((result) => rates(result)[0]);
    return {
      table: [
        ["N", "your disks", "your bricks"],
        ...sizes.map((n, k) => [n, staying[2 * k], staying[2 * k + 1]]),
      ],
      numbers: staying.map((ratio) => ["P(0)/P(1)", ratio]),
      remark: aboutRates(results),
    };
  },
};

export const fig06 = {
  // Each of the sixteen piles is as long as the notebook's.
  runs: (values) => [
    { ...bricks(values), length: 16 * values.drops, fromFlat: true, keepsRounds: true, pieces: [3e5, 1e6] },
  ],
  scene([result], _, book) {
    const rounds = result?.rounds ?? [];
    const slopes = rounds.map((round) => estimate(round, ({ height, steps }) => height / steps));
    const [places, whole] = [rounds.map(({ each }) => each / 1e6), book["whole run"]];
    const ofTheBook = (height) => ({
      points: whole.drops.map((n, k) => [n / 1e6, height(n, whole.height_sum[k])]),
      colour: GREY,
      isLine: true,
      name: "the book's",
    });
    const sums = slopes.map(({ value, error }, k) => ({
      value: value * places[k],
      error: error * places[k],
    }));
    // The first bricks fall on a flat floor, so the slope is taken from the first round on.
    const sinceFirst = rounds.length > 1 && {
      replicas: result.replicas.map((each, k) => added(each, rounds[0].replicas[k], -1)),
    };
    const slope = estimate(sinceFirst, ({ height, steps }) => height / steps);
    const mine = (estimates) => ({ points: dots(places, estimates), colour: COLOURS[0], name: "yours" });
    return {
      charts: [
        {
          x: {},
          y: { name: "ΣK (millions)" },
          corner: "left",
          marks: [ofTheBook((__, sum) => sum / 1e6), mine(sums)],
        },
        {
          x: { name: "bricks dropped (millions)" },
          y: { name: "per brick" },
          marks: [ofTheBook((n, sum) => sum / n), mine(slopes)].map((mark) => ({ ...mark, name: "" })),
        },
      ],
      numbers: [["slope", slope, { precision: 0 }]],
      remark: "As in the paper, these piles start flat, with no warm-up. The inset is only in the still.",
    };
  },
};

export const fig07 = {
  runs: (values) =>
    ascending(values.dilutions)
      .reverse()
      .map((d) => ({ ...disks(values, { d }), task: "extremes" })),
  scene(results, { n, dilutions, width }, book) {
    const thinnestFirst = ascending(dilutions).reverse();
    const rho = thinnestFirst.map((d) => Math.PI / (1 + d) / width ** 2);
    const each = (statistic) =>
      results.map((result, k) =>
        estimate(result, (sums) => statistic(sums, (4 * Math.log(1 / rho[k]) * sums.steps) / n)),
      );
    const lyapunov = each(({ first, time }) => first / time);
    const formula = {
      points: dots(
        rho,
        each(({ time }, growth) => growth / time),
      ),
      isLine: true,
      dash: [5, 3],
      name: "bricks",
    };
    const mine = (estimates, name) => ({ points: dots(rho, estimates), colour: COLOURS[0], name });
    const unnamed = (marks) => marks.map((mark) => ({ ...mark, name: "" }));
    return {
      charts: [
        {
          x: { log: true },
          y: { name: "λ", log: true },
          corner: "left",
          share: 2,
          marks: [...books(book, "density", "first"), formula, mine(lyapunov, "disks")],
        },
        {
          x: { log: true },
          y: { name: "bricks / disks" },
          marks: [
            ...unnamed(books(book, "density", (s, k) => s.bricks[k] / s.first[k])),
            level(rho, 1),
            mine(each(({ first }, growth) => growth / first)),
          ],
        },
        {
          x: { name: "density ρ", log: true },
          y: { name: "pairing, 10⁻⁴" },
          share: 1.15,
          marks: [
            ...unnamed(books(book, "density", (s, k) => (1e4 * s.pair_sum[k]) / s.first[k])),
            level(rho, 0),
            mine(each(({ first, last }) => (1e4 * (first + last)) / first)),
          ],
        },
      ],
      numbers: [[`λ at d = ${plain(thinnestFirst[0])}`, lyapunov[0], { precision: 1e-3 }]],
    };
  },
};

export const fig09 = {
  runs: (values) => [bricks(values)],
  scene([result], { delta_k: deltaK }, book) {
    const shares = result
      ? jackknife(result.replicas, ({ under, steps }) => under.map((count) => count / steps))
      : [];
    const middle = shares.length >> 1;
    const isResolved = ([, value, error]) => value > 4 * error;
    const side = (sign, name, k) => {
      const sizes = result ? range(sign > 0 ? 0 : 1, middle) : [];
      return {
        points: dots(
          sizes,
          sizes.map((size) => shares[middle + sign * size]),
        ).filter(isResolved),
        colour: COLOURS[k],
        name,
      };
    };
    const sides = [side(1, "k ≥ 0", 0), side(-1, "k < 0", 1)];
    const ofTheBook = books(book, "k", (s, k) =>
      s.k[k] >= 0 && s.probability[k] > 4 * s.probability_error[k] ? s.probability[k] : NaN,
    );
    const { eta, w } = stepLaw(deltaK);
    const law = curve(range(0, sides[0].points.at(-1)?.[0] ?? 1), (k) => w * Math.exp(-eta * k), {
      dash: [5, 3],
      name: "exponential",
      isBackdrop: true,
    });
    const mean = estimate(
      result,
      ({ under, steps }) => total(under.map((count, k) => count * Math.abs(k - middle))) / steps,
    );
    return {
      charts: [
        {
          x: { name: "height difference |k|" },
          y: { name: "Λ(k)", log: true },
          marks: [...ofTheBook, law, ...sides],
        },
      ],
      numbers: [["measured mean of |k|", mean, { precision: 0 }]],
    };
  },
};

export const fig10 = {
  runs: (values) => [disks(values)],
  scene([result], _, book) {
    const HARDEST = 6.5;
    const histogram = (kind, k) => {
      const densities = result
        ? jackknife(result.replicas, (sums) =>
            sums[kind].map((count) => count / total(sums[kind]) / result.impactBin),
          )
        : [];
      const points = dots(
        densities.map((__, bin) => -(bin + 0.5) * result.impactBin),
        densities,
      );
      return { points: points.filter(([x]) => x > -HARDEST), colour: COLOURS[k], name: `${kind} collisions` };
    };
    const mean = (kind) => estimate(result, (sums) => sums[`${kind}Impact`] / total(sums[kind]));
    const ofTheBook = books(book, "impact", (s, k) => (s.impact[k] > -HARDEST ? s.density[k] : NaN));
    return {
      charts: [
        {
          x: { name: "σ·Δp (grazing at 0)" },
          y: { name: "D(σ·Δp)" },
          corner: "left",
          marks: [...ofTheBook, histogram("all", 0), histogram("hopping", 1)],
        },
      ],
      numbers: [
        ["mean size of σ·Δp, of all", mean("all")],
        ["of hopping collisions", mean("hopping"), { precision: 1e-3 }],
      ],
      remark: result && !mean("hopping") ? aboutRates([result]) : "",
    };
  },
};

export const fig13 = {
  runs: (values) => ascending(values.dilutions).map((d) => disks(values, { d })),
  scene(results, { dilutions }, book) {
    const names = ascending(dilutions).map((d) => `d = ${plain(d)}`);
    const [densest, others] = [rates(results[0]), results.slice(1)];
    // The gases share their random numbers, so a ratio's error comes from their replicas in pairs.
    const overDensest = (ours, theirs) => {
      const below = ratesOf(theirs);
      return ratesOf(ours).map((rate, h) => rate / below[h]);
    };
    const ratios = others.map((result, k) => {
      const found = result && results[0] ? paired(result.replicas, results[0].replicas, overDensest) : [];
      return {
        points: dots([...found.keys()], found).filter(([h, ratio]) => h > 1 && ratio),
        colour: COLOURS[k + 1],
      };
    });
    const having = (column) => Object.values(book).filter((series) => series[column]);
    const ofTheBook = books(having("ratio"), "h", "ratio").map((mark) => ({ ...mark, name: "" }));
    const mine = results.map((result, k) => rateMarks(result, names[k], k));
    const top = { ...RATES, share: 2, marks: [...books(having("rate"), "h", "rate"), ...mine] };
    const bottom = {
      x: RATES.x,
      y: { name: "ratio to densest" },
      share: 1.2,
      marks: [...ofTheBook, level([1, Math.max(densest.length - 1, 2)], 1), ...ratios],
    };
    return {
      charts: others.length ? [{ ...top, x: { log: true } }, bottom] : [top],
      numbers: names.map((name, k) => [`β at ${name}`, fitted(results[k])[1]]),
      remark: aboutRates(results),
    };
  },
};
