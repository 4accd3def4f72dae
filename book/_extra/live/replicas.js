// What one replica measures in some further steps. Each task returns its sums, and the state to go on from.

import { total } from "./statistics.js";
import { Gas, Pile } from "./systems.js";

const LOGGED_AT_ONCE = 4096;

export function settled(system, settings) {
  return settings.saved ? system.restore(settings.saved) : system.begin(settings).advance(system.warmup);
}

export function disks(machine, settings) {
  const gas = settled(new Gas(machine, settings), settings);
  const { impacts } = gas.arrays;
  gas.clear("hops", "cases", "impacts");
  gas.advance(settings.steps, true);
  const sums = {
    ...gas.counts,
    all: impacts.column("count"),
    hopping: impacts.column("hopping_count"),
    allImpact: total(impacts.column("total")),
    hoppingImpact: total(impacts.column("hopping_total")),
  };
  return { sums, saved: gas.save(), impactBin: machine.about.impactBin, cases: machine.about.cases };
}

// The first exponent and the last, as in hopping/disks/extremes.py.
export function extremes(machine, settings) {
  const gas = new Gas(machine, settings);
  const { vector, covector } = gas.arrays;
  const advance = (count) => {
    for (let left = count; left > 0; left -= LOGGED_AT_ONCE) {
      gas.record(Math.min(left, LOGGED_AT_ONCE), { observe: false }, (log) =>
        gas.call("evolve_covector", { log }),
      );
    }
  };
  const read = () => [gas.time, gas.logNorm, -gas.call("log_norm", { vector: covector })];
  if (settings.saved) gas.restore(settings.saved);
  else {
    gas.begin(settings);
    covector.as(Uint8Array).set(vector.as(Uint8Array));
    advance(gas.warmup);
  }
  const before = read();
  advance(settings.steps);
  const [time, first, last] = read().map((value, k) => value - before[k]);
  return { sums: { time, first, last, steps: settings.steps }, saved: gas.save() };
}

// The share of the vector on its largest pair of neighbours.
export function pairShare(machine, settings) {
  const gas = settled(new Gas(machine, settings), settings);
  const largest = (gamma) => Math.max(...gamma.map((share, j) => share + gamma[(j + 1) % gas.n]));
  return {
    sums: { share: total(gas.window(settings.steps).map(largest)), steps: settings.steps },
    saved: gas.save(),
  };
}

// With `fromFlat` there is no warm-up.
export function bricks(machine, settings) {
  const pile = new Pile(machine, settings);
  if (settings.fromFlat) pile.warmup = 0;
  settled(pile, settings).clear("hops", "cases", "steps");
  const before = total(pile.heights);
  pile.advance(settings.steps);
  const sums = {
    ...pile.counts,
    under: pile.arrays.steps.column(),
    height: total(pile.heights) - before,
    steps: settings.steps,
  };
  return { sums, saved: pile.save() };
}
