// The disks and their tangent vector, as in hopping/disks but plainly: every step visits every disk.
// One shared normalisation is enough at the sizes and densities that the page offers.

import { generator } from "./random.js";

export const WIDTH = 2 * (1 + 1e-6);

const wrap = (y) => y - WIDTH * Math.round(y / WIDTH);
const sum = (values) => values.reduce((total, value) => total + value, 0);

export function randomState(n, d, seed) {
  const { uniform, gaussian } = generator(seed);
  const draw = (sample) => Array.from({ length: n }, sample);
  const centred = (values) => values.map((value) => value - sum(values) / n);
  const [vx, vy] = [centred(draw(gaussian)), centred(draw(gaussian))];
  const scale = Math.sqrt((2 * n) / sum([...vx, ...vy].map((v) => v * v)));
  const y = draw(() => WIDTH * uniform());
  return {
    vx: vx.map((v) => v * scale),
    vy: vy.map((v) => v * scale),
    dx: draw(() => WIDTH * (1 + d)),
    dy: y.map((_, j) => wrap(y[(j + 1) % n] - y[j])),
    vector: Array.from({ length: 4 * n }, () => uniform() - 0.5),
  };
}

function entryTime(x, y, u, w) {
  const along = x * u + y * w;
  const discriminant = 4 * (u * u + w * w) - (x * w - y * u) ** 2;
  return along < 0 && discriminant > 0 ? (-along - Math.sqrt(discriminant)) / (u * u + w * w) : Infinity;
}

export class Gas {
  // dx, dy: from each disk to the next. vector: (δqx, δqy, δpx, δpy) of each disk in turn.
  constructor({ vx, vy, dx, dy, vector }) {
    this.n = vx.length;
    [this.vx, this.vy, this.dx, this.dy, this.vector] = [vx, vy, dx, dy, vector].map((a) => Float64Array.from(a));
    [this.wait, this.sx, this.sy, this.gamma] = [0, 0, 0, 0].map(() => new Float64Array(this.n));
    this.origin = { x: 0, y: 0 }; // of disk 0
    this.length = sum(dx);
    this.time = 0;
    for (let j = 0; j < this.n; j++) this.predict(j);
    this.normalise();
  }

  // Only the two periodic images on either side can be hit first.
  predict(j) {
    const k = (j + 1) % this.n;
    const u = this.vx[k] - this.vx[j];
    const w = this.vy[k] - this.vy[j];
    const approach = u < 0 ? Math.max(this.dx[j] - 2, 0) / -u : 0;
    const x = u < 0 ? Math.min(this.dx[j], 2) : this.dx[j];
    const near = wrap(this.dy[j] + w * approach);
    const far = near > 0 ? near - WIDTH : near + WIDTH;
    const toNear = entryTime(x, near, u, w);
    const time = Math.min(toNear, entryTime(x, far, u, w));
    this.wait[j] = approach + Math.max(time, 0);
    this.sx[j] = (x + u * time) / 2;
    this.sy[j] = ((time === toNear ? near : far) + w * time) / 2;
  }

  fly(time) {
    const { n, vx, vy, dx, dy, wait, vector } = this;
    for (let j = 0; j < n; j++) {
      const k = j + 1 < n ? j + 1 : 0;
      dx[j] += (vx[k] - vx[j]) * time;
      dy[j] += (vy[k] - vy[j]) * time;
      wait[j] -= time;
      vector[4 * j] += vector[4 * j + 2] * time;
      vector[4 * j + 1] += vector[4 * j + 3] * time;
    }
    this.origin.x = (this.origin.x + vx[0] * time) % this.length;
    this.origin.y = wrap(this.origin.y + vy[0] * time);
    this.time += time;
  }

  collide(j) {
    const { n, vx, vy, vector } = this;
    const k = (j + 1) % n;
    const norm = Math.hypot(this.sx[j], this.sy[j]);
    const [sx, sy] = [this.sx[j] / norm, this.sy[j] / norm];
    const [u, w] = [vx[k] - vx[j], vy[k] - vy[j]];
    const impact = sx * u + sy * w;
    vx[j] += impact * sx;
    vy[j] += impact * sy;
    vx[k] -= impact * sx;
    vy[k] -= impact * sy;
    this.dx[j] = 2 * sx;
    this.dy[j] = 2 * sy;

    const [qx, qy, px, py] = [0, 1, 2, 3].map((axis) => vector[4 * k + axis] - vector[4 * j + axis]);
    const [normalQ, normalP] = [sx * qx + sy * qy, sx * px + sy * py];
    const kick = (u * qy - w * qx) / (2 * impact); // Q δq points across the outgoing Δp
    const change = [
      sx * normalQ,
      sy * normalQ,
      sx * normalP + kick * (vy[k] - vy[j]),
      sy * normalP - kick * (vx[k] - vx[j]),
    ];
    for (let axis = 0; axis < 4; axis++) {
      vector[4 * j + axis] += change[axis];
      vector[4 * k + axis] -= change[axis];
    }
    for (const pair of [(j + n - 1) % n, j, k]) this.predict(pair);
  }

  normalise() {
    const { n, vector, gamma } = this;
    let total = 0;
    for (let j = 0; j < n; j++) {
      gamma[j] = vector[4 * j] ** 2 + vector[4 * j + 1] ** 2 + vector[4 * j + 2] ** 2 + vector[4 * j + 3] ** 2;
      total += gamma[j];
    }
    const shrink = 1 / Math.sqrt(total);
    for (let j = 0; j < n; j++) gamma[j] /= total;
    for (let i = 0; i < 4 * n; i++) vector[i] *= shrink;
    return Math.log(total) / 2;
  }

  // Carries out the next collision. Returns its pair and the log of the vector's growth.
  step() {
    let pair = 0;
    for (let j = 1; j < this.n; j++) if (this.wait[j] < this.wait[pair]) pair = j;
    this.fly(this.wait[pair]);
    this.collide(pair);
    return { pair, stretch: this.normalise() };
  }

  // x as a share of the box's length, and y of its width.
  positions() {
    let { x, y } = this.origin;
    return Array.from(this.dx, (dx, j) => {
      const here = { x: x / this.length - Math.floor(x / this.length), y: wrap(y) / WIDTH + 0.5 };
      x += dx;
      y += this.dy[j];
      return here;
    });
  }
}
