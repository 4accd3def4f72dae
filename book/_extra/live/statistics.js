// Estimates from replicas, and the paper's formulas. The tests hold each to its twin in the package.

const WINDINGS = [-2, -1, 0, 1, 2];
const BETAS = [-1, 6]; // between which the fit looks

export const total = (values) => values.reduce((sum, value) => sum + value, 0);

// Two sets of sums, entry by entry.
export function added(first, second, sign = 1) {
  const sum = (a, b) => (Array.isArray(a) ? a.map((value, k) => value + sign * b[k]) : a + sign * b);
  return Object.fromEntries(Object.keys(first).map((name) => [name, sum(first[name], second[name])]));
}

// `statistic` takes the replicas' pooled sums, and returns an array of ratios. Each becomes an estimate, or null.
export function jackknife(replicas, statistic) {
  const pooled = replicas.reduce((sums, replica) => added(sums, replica));
  const without = replicas.map((replica) => statistic(added(pooled, replica, -1)));
  return statistic(pooled).map((value, k) => {
    const mean = total(without.map((each) => each[k])) / replicas.length;
    const error = Math.sqrt(total(without.map((each) => (each[k] - mean) ** 2)) * (1 - 1 / replicas.length));
    return Number.isFinite(value + error) ? { value, error } : null;
  });
}

// The same for a statistic of two runs, whose replicas are left out in pairs.
export function paired(first, second, statistic) {
  const renamed = (sums, from, to) =>
    Object.entries(sums).flatMap(([name, value]) =>
      name.startsWith(from) ? [[to + name.slice(from.length), value]] : [],
    );
  const both = first.map((sums, k) =>
    Object.fromEntries([...renamed(sums, "", "1"), ...renamed(second[k], "", "2")]),
  );
  return jackknife(both, (sums) =>
    statistic(...["1", "2"].map((run) => Object.fromEntries(renamed(sums, run, "")))),
  );
}

// The hops of each length from 0 to N/2, with the two signs added.
export function folded({ hops, cases }) {
  const n = hops.length;
  const staying = total(cases.slice(0, -1)) - total(hops);
  return Array.from({ length: (n >> 1) + 1 }, (_, h) => (h ? hops[h] + hops[n - h] : 2 * staying));
}

export const ratesOf = (sums) => folded(sums).map((count, _, all) => count / all[1]);
export const powerLaw = (h, n, alpha, beta) =>
  alpha * total(WINDINGS.map((turns) => Math.abs(h + turns * n) ** -beta));

// α and β by least squares in log P, over the distances that two replicas saw. Three are needed.
export function fit(replicas, from = 2) {
  const n = replicas[0].hops.length;
  const counts = replicas.map(folded);
  const distances = [...counts[0].keys()].filter(
    (h) => h >= from && counts.filter((each) => each[h]).length >= 2,
  );
  if (distances.length < 3) return [null, null];
  return jackknife(replicas, (sums) => {
    const rates = ratesOf(sums);
    const tried = (beta) => {
      const logs = distances.map((h) => Math.log(rates[h] / powerLaw(h, n, 1, beta)));
      const mean = total(logs) / logs.length;
      return { alpha: Math.exp(mean), misfit: total(logs.map((each) => (each - mean) ** 2)) };
    };
    let [low, high] = BETAS;
    while (high - low > 1e-6) {
      const middle = (low + high) / 2;
      if (tried(middle + 1e-7).misfit < tried(middle).misfit) low = middle;
      else high = middle;
    }
    return low === BETAS[0] || high === BETAS[1] ? [NaN, NaN] : [tried(low).alpha, low];
  });
}

export function stepLaw(deltaK) {
  const eta = Math.asinh(1 / deltaK);
  return { eta, w: Math.tanh(eta / 2), upsilon: Math.exp(-2 * eta) };
}

// Ψ(h) for h = 0 … n/2, equal to `rate` at h = `pin`.
export function psi(n, rate, pin, deltaK) {
  const { eta, w, upsilon } = stepLaw(deltaK);
  const ratio = (1 + Math.exp(-eta)) ** -2;
  const p = [0, 0, w * upsilon * ratio];
  for (let h = 3; h < n; h++)
    p.push(((2 * h - 3) * ratio * (1 + upsilon) * p[h - 1] - (h - 3) * w * w * p[h - 2]) / h);
  return Array.from({ length: (n >> 1) + 1 }, (_, h) =>
    h < 2 ? 0 : (rate * (p[h] + p[n - h])) / (p[pin] + p[n - pin]),
  );
}

const raised = (power) => [...String(power)].map((digit) => "⁰¹²³⁴⁵⁶⁷⁸⁹"[digit] ?? "⁻").join("");

// As a journal sets it.
export function plain(number, digits = 3) {
  const [mantissa, power] = number
    .toExponential(digits - 1)
    .split("e")
    .map(Number);
  if (power > -3 && power < 5) return number.toLocaleString("en", { maximumSignificantDigits: digits });
  return `${mantissa === 1 ? "" : `${mantissa}×`}10${raised(power)}`;
}

// The error has one digit, or two if it starts with 1 or 2. This is the rule of hopping/measure/rounding.py.
export function written(estimate) {
  if (!estimate) return "–";
  const { value, error } = estimate;
  if (!(error > 1e-12 * Math.abs(value))) return plain(value);
  const size = Math.floor(Math.log10(Math.max(Math.abs(value), error)));
  const power = size < -4 || size > 5 ? size : 0;
  const place = Math.floor(Math.log10(error / 2.95));
  const decimals = Math.max(0, power - place);
  const digits = { minimumFractionDigits: decimals, maximumFractionDigits: decimals };
  const rounded = (number) =>
    (Math.round(number / 10 ** place) * 10 ** (place - power) + 0).toLocaleString("en", digits);
  const text = `${rounded(value)}\u00a0±\u00a0${rounded(error)}`.replace("-", "−");
  return power ? `(${text})×10${raised(power)}` : text;
}
