// The classifier of Appendix A, as in hopping/measure/hops.py. A shape is its size and its leftmost sites.

function distance(from, to, n) {
  const h = (to - from + n) % n;
  return 2 * h > n ? h - n : h;
}

export function shapeOf(sites, n) {
  const has = (site) => sites.includes((site + n) % n);
  if (sites.length < 2 || sites.length > 4 || sites.length === n) return { size: 0 };
  if (sites.some((site) => !has(site - 1) && !has(site + 1))) return { size: 0 };
  const starts = sites.filter((site) => !has(site - 1));
  if (sites.length === 4 && starts.length === 1) starts.push((starts[0] + 2) % n);
  return { size: sites.length, starts };
}

// Returns [case, hop]. `tie` is the hop when four adjacent sites shrink to their middle two.
export function classify(before, after, n, tie) {
  if (before.size && after.size) {
    const moves = before.starts.flatMap((from) => after.starts.map((to) => distance(from, to, n)));
    const [h, other] = moves.sort((a, b) => Math.abs(a) - Math.abs(b));
    const sizes = 10 * before.size + after.size;
    if (sizes === 22) return ["a", h];
    if (sizes === 23 && (h === 0 || h === -1)) return ["b1", 2 * h + 1];
    if (sizes === 32 && (h === 0 || h === 1)) return ["b2", 0];
    if (sizes === 33 && Math.abs(h) <= 1) return ["b3", h];
    if (sizes === 24 && h === 0) return ["c1", other];
    if (sizes === 42 && Math.abs(h) <= 1) return ["c2", h === -other ? tie : h];
    if (sizes === 44 && h === 0 && other === 0) return ["c3", 0];
  }
  return ["unclassified", 0];
}
