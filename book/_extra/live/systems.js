// A gas and a pile in a machine's memory. Their state is plain bytes, so any worker can take one up.

import { generator } from "./random.js";

export const PAPER_WIDTH = 2.000002;

class System {
  constructor(machine, model, n) {
    const size = n - machine.about.fewestSites;
    Object.assign(this, { machine, n, warmup: machine.about.warmups[size], start: machine.top, arrays: {} });
    for (const [name, layout] of Object.entries(machine.about.models[model])) {
      this.arrays[name] = machine.allocate(layout, layout.lengths[size]);
    }
    this.end = machine.top;
  }

  save() {
    return this.machine.bytes.slice(this.start, this.end);
  }

  restore(saved) {
    this.machine.bytes.set(saved, this.start);
    return this;
  }

  call(kernel, values) {
    return this.machine.call(kernel, { ...this.arrays, ...values });
  }

  clear(...names) {
    for (const name of names) this.arrays[name].as(Uint8Array).fill(0);
  }

  get counts() {
    return { hops: this.arrays.hops.column(), cases: this.arrays.cases.column() };
  }
}

export class Gas extends System {
  constructor(machine, { n, sample }) {
    super(machine, "gas", n);
    this.before = sample === "before";
  }

  begin({ d, width = PAPER_WIDTH, threshold = 0.2, seed, replica = 0 }) {
    const { machine, n } = this;
    const { uniform, exponential, gaussian } = generator(seed, n, replica);
    const drawn = (name, count, draw) => {
      const numbers = machine.argument("start_gas", name, count);
      numbers.as(Float64Array).set(Array.from({ length: count }, draw));
      return numbers;
    };
    machine.briefly(() =>
      this.call("start_gas", {
        normals: drawn("normals", 2 * n, gaussian),
        uniforms: drawn("uniforms", 5 * n, uniform),
        exponentials: drawn("exponentials", 2 * n, exponential),
        d,
        width,
        threshold,
      }),
    );
    if (this.before) this.call("approach");
    return this;
  }

  advance(count, observe = false) {
    this.call("advance", { count, observe, before: this.before });
    return this;
  }

  // Returns what `read` makes of the collisions' log and, if wanted, of each disk's share after each.
  record(count, { observe = true, withShares = false }, read) {
    const { machine, n, before } = this;
    return machine.briefly(() => {
      const log = machine.argument("advance", "log", count);
      const shares = machine.argument("advance", "shares", withShares ? count * n : 0);
      this.call("advance", { log, shares, count, observe, before });
      const flat = shares.as(Float64Array);
      return read(
        log,
        Array.from({ length: withShares ? count : 0 }, (_, k) => flat.slice(k * n, (k + 1) * n)),
      );
    });
  }

  window(count) {
    return this.record(count, { withShares: true }, (_, gamma) => gamma);
  }

  get now() {
    return this.arrays.clock.get(0, "now");
  }

  get time() {
    return this.arrays.clock.get(0, "epoch") * this.arrays.clock.get(0, "horizon") + this.now;
  }

  get logNorm() {
    return this.call("log_norm", { now: this.now });
  }

  // Each disk's velocity, and the way from it to the next disk.
  get disks() {
    const { arrays, n, now } = this;
    const width = arrays.clock.get(0, "width");
    const [vx, vy, last, gap, offset] = ["vx", "vy", "last", "gap", "offset"].map((name) =>
      arrays.disks.column(name),
    );
    return vx.map((_, j) => {
      const k = (j + 1) % n;
      const flight = now - Math.max(last[j], last[k]);
      return {
        vx: vx[j],
        vy: vy[j],
        dx: gap[j] + (vx[k] - vx[j]) * flight,
        dy: offset[j] * width + (vy[k] - vy[j]) * flight,
      };
    });
  }
}

export class Pile extends System {
  constructor(machine, { n }) {
    super(machine, "pile", n);
  }

  begin({ seed, replica = 0 }) {
    const { uniform } = generator(seed, this.n, replica);
    this.call("start_pile", { word: (BigInt(uniform() * 2 ** 32) << 32n) + BigInt(uniform() * 2 ** 32) });
    return this;
  }

  advance(count) {
    this.call("rain", { count, counted: true });
    return this;
  }

  drop(lefts) {
    this.machine.briefly(() => {
      const sites = this.machine.argument("drop", "sites", lefts.length);
      sites.as(Int32Array).set(lefts);
      this.call("drop", { sites });
    });
  }

  // Drops them one at a time, and returns where each lands.
  lay(lefts) {
    return lefts.map((site) => {
      this.drop([site]);
      return { site, top: this.arrays.heights.get(site) };
    });
  }

  get heights() {
    return this.arrays.heights.column();
  }
}
