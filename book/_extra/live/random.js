// Seeded random numbers, by Marsaglia's xorshift on 32 bits. That is ample for a picture, or a first state.

const TERMS = 17;

// As in hopping/machine/distributions.py, since browsers differ in the last bit of Math.log. It takes 0 < x < 1.
export function logarithm(x) {
  let [mantissa, exponent] = [x, 0];
  while (mantissa < 0.5) [mantissa, exponent] = [2 * mantissa, exponent - 1];
  const z = (mantissa - 1) / (mantissa + 1);
  let series = 0;
  for (let k = TERMS - 1; k >= 0; k--) series = series * z * z + 1 / (2 * k + 1);
  return 2 * z * series + exponent * Math.LN2;
}

// Each further key gives another stream.
export function generator(seed, ...keys) {
  const stirred = (word, key) => Math.imul((word ^ (word >>> 15)) + key + 1, 2654435761);
  let state = [seed, ...keys].reduce(stirred, 0) || 1;
  const uniform = () => {
    state ^= state << 13;
    state ^= state >>> 17;
    state ^= state << 5;
    return (state >>> 0) / 2 ** 32;
  };
  const exponential = () => -logarithm(uniform());
  // By Marsaglia's polar method.
  const gaussian = () => {
    const [x, y] = [2 * uniform() - 1, 2 * uniform() - 1];
    const square = x * x + y * y;
    return square > 0 && square < 1 ? x * Math.sqrt((-2 * logarithm(square)) / square) : gaussian();
  };
  return { uniform, exponential, gaussian };
}
