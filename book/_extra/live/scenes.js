// The single stretches of a gas or a pile that the figures show. The searches are those of their notebooks.

import { generator } from "./random.js";
import { settled } from "./replicas.js";
import { total } from "./statistics.js";
import { Gas, Pile } from "./systems.js";

const BLOCK = 100_000; // collisions that are logged at once
const regionOf = (gamma, threshold) => [...gamma.keys()].filter((j) => gamma[j] > threshold);
const turned = (gamma, shift) =>
  gamma.map((row) => row.map((_, j) => row[(j - shift + 2 * row.length) % row.length]));

export function channel(machine, settings) {
  return new Gas(machine, settings).begin(settings).advance(1000).disks;
}

export function stretch(machine, settings) {
  return settled(new Gas(machine, settings), settings).window(settings.window + 1);
}

// Calls `look(cases, hops, replay)` for each block of collisions until it returns something.
// `replay(first, count)` gives γ before the block's collision number `first`, from 1, and after `count` more.
function search(gas, blocks, look) {
  for (let block = 0; block < blocks; block++) {
    const start = gas.save();
    const [cases, hops] = gas.record(BLOCK, {}, (log) => [log.column("case"), log.column("hop")]);
    const end = gas.save();
    const replay = (first, count) =>
      gas
        .restore(start)
        .advance(first - 1)
        .window(count + 1);
    const found = look(
      cases.map((index) => gas.machine.about.cases[index]),
      hops,
      replay,
    );
    if (found) return found;
    gas.restore(end);
  }
  return null;
}

// Each start of a window whose events are of the right cases, with those events.
function candidates(cases, hops, length) {
  const APART = 4;
  const events = [...cases.keys()].filter((k) => hops[k] || (cases[k] !== "a" && cases[k] !== "c3"));
  return events.slice(0, -5).flatMap((previous, i) => {
    const chosen = events.slice(i + 1, i + 5);
    const start = Math.max(previous + 1, chosen[3] + APART - length);
    const isInOrder = chosen.map((k) => cases[k]).join() === "a,a,c1,c2";
    const isSpaced = chosen.every((step, k) => step - (k ? chosen[k - 1] : start) >= APART);
    return isInOrder && isSpaced && start + length <= events[i + 5] ? [{ start, chosen }] : [];
  });
}

// Looks through one more block for two sharp hops and a gradual one. Without them, it gives an ordinary window.
export function gradualHop(machine, settings) {
  const [SHARP, HOPELESS] = [0.9, 10 * BLOCK]; // collisions in which the cases never came in the right order
  const { window: length, threshold, n } = settings;
  const gas = settled(new Gas(machine, settings), settings);
  const searched = (settings.searched ?? 0) + BLOCK;
  let tried = settings.tried ?? 0;
  const topTwo = (gamma) => total([...gamma].sort((a, b) => b - a).slice(0, 2));
  const centred = (gamma) => {
    const middle = gamma[length >> 1];
    return turned(gamma, (n >> 1) - middle.indexOf(Math.max(...middle)));
  };
  const found = search(gas, 1, (cases, hops, replay) => {
    for (const { start, chosen } of candidates(cases, hops, length)) {
      tried++;
      const gamma = replay(start, length);
      const moments = chosen.map((step) => step - start);
      const hasMoved = regionOf(gamma[moments[2]], threshold).every((j) => gamma[length][j] <= threshold);
      const areSharp = moments
        .slice(0, 2)
        .every((k) => Math.min(topTwo(gamma[k]), topTwo(gamma[k + 1])) > SHARP);
      if (hasMoved && areSharp) {
        const events = chosen.map((step) => [step - start + 1, cases[step]]);
        return {
          gamma: centred(gamma),
          events,
          hops: chosen.map((step) => hops[step]),
          start: searched - BLOCK + start,
        };
      }
    }
    return null;
  });
  const isFinished = Boolean(found) || (searched >= HOPELESS && !tried);
  return { saved: gas.save(), gamma: centred(gas.window(length + 1)), ...found, searched, tried, isFinished };
}

// For each case, the first transition that fits a frame.
export function examples(machine, settings) {
  const [MARGIN, BLOCKS, TRIES] = [4, 2, 15];
  const { n, threshold } = settings;
  const [rows, edge] = [Math.min(n, 10), n > 10 ? 1 : 0];
  const names = machine.about.cases.slice(0, -1);
  const found = {};
  const framed = (gamma) => {
    const inside = [...regionOf(gamma[MARGIN], threshold), ...regionOf(gamma[MARGIN + 1], threshold)];
    const places = (shift) => inside.map((j) => (j + shift) % n);
    const offCentre = (shift) => Math.abs(Math.min(...places(shift)) + Math.max(...places(shift)) - rows + 1);
    const fitting = [...gamma[0].keys()].filter((shift) =>
      places(shift).every((row) => row >= edge && row < rows - edge),
    );
    const [shift] = fitting.sort((a, b) => offCentre(a) - offCentre(b));
    return shift === undefined ? null : turned(gamma, shift).map((row) => row.slice(0, rows));
  };
  search(settled(new Gas(machine, settings), settings), BLOCKS, (cases, hops, replay) => {
    for (const name of names.filter((each) => !found[each])) {
      const mustHop = ["a", "b1", "c1"].includes(name);
      const steps = [...cases.keys()].filter((k) => k > MARGIN && cases[k] === name && (hops[k] || !mustHop));
      for (const step of steps.slice(0, TRIES)) {
        const gamma = !found[name] && framed(replay(step - MARGIN, 2 * MARGIN + 1));
        if (gamma) found[name] = { gamma, hop: hops[step] };
      }
    }
    return names.every((name) => found[name]);
  });
  return names.map((name) => ({ name, ...found[name] }));
}

export function pile(machine, settings) {
  const heap = new Pile(machine, settings).begin(settings);
  const { uniform } = generator(settings.seed, settings.n);
  const bricks = heap.lay(Array.from({ length: settings.drops }, () => Math.floor(uniform() * settings.n)));
  return { bricks, heights: heap.heights };
}

// The heights, from one top site to another that is h sites on.
export function valley(machine, settings) {
  const { n, h } = settings;
  const heap = settled(new Pile(machine, settings), settings);
  for (let tries = 0; tries < 20_000; tries++) {
    const { heights } = heap.advance(5);
    const highest = Math.max(...heights);
    const tops = [...heights.keys()].filter((j) => heights[j] === highest);
    const left = tops.find((site, k) => (tops[k + 1] ?? tops[0] + n) - site === h);
    if (tops.length >= 4 && left !== undefined)
      return Array.from({ length: h + 1 }, (_, k) => heights[(left + k) % n] - highest);
  }
  return [];
}

// "Watch it hop": some more collisions of a gas, each of which drops a brick. Only the last `shown` are kept.
export function watch(machine, settings) {
  const { saved, count, shown } = settings;
  const [gas, heap] = [new Gas(machine, settings), new Pile(machine, settings)];
  let latest = null;
  const advance = (steps) => {
    const read = (log) => {
      const step = log.column("hop").findLastIndex(Boolean);
      if (step >= 0) latest = { name: machine.about.cases[log.get(step, "case")], hop: log.get(step, "hop") };
      return log.column("pair");
    };
    for (let left = steps - shown; left > 0; left -= BLOCK)
      heap.drop(gas.record(Math.min(left, BLOCK), {}, read));
    return gas.record(Math.min(steps, shown), { withShares: true }, (log, gamma) => ({
      gamma,
      bricks: heap.lay(read(log)),
    }));
  };
  for (const [k, system] of [gas, heap].entries()) {
    if (saved) system.restore(saved[k]);
    else system.begin(settings);
  }
  const news = advance(saved ? count : gas.warmup);
  if (!saved) gas.clear("hops", "cases");
  return {
    ...news,
    latest: saved && latest,
    counts: gas.counts,
    disks: gas.disks,
    heights: heap.heights,
    saved: [gas.save(), heap.save()],
  };
}
