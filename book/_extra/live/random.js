// Seeded random numbers, by Marsaglia's xorshift on 32 bits. That is ample for a picture.

export function generator(seed) {
  let state = Math.imul(seed + 1, 2654435761) | 0 || 1;
  const uniform = () => {
    state ^= state << 13;
    state ^= state >>> 17;
    state ^= state << 5;
    return (state >>> 0) / 2 ** 32;
  };
  const gaussian = () => Math.sqrt(-2 * Math.log(uniform())) * Math.cos(2 * Math.PI * uniform());
  return { uniform, gaussian };
}
