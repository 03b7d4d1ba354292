// Seeded random numbers, so that every reader sees the same walkers.

/** Scramble 32 bits, so that neighbouring inputs give unrelated outputs. @param {number} bits */
function scramble(bits) {
  bits = Math.imul(bits ^ (bits >>> 16), 0x85ebca6b);
  bits = Math.imul(bits ^ (bits >>> 13), 0xc2b2ae35);
  return bits ^ (bits >>> 16);
}

/**
 * Return the uniform number, strictly between 0 and 1, in one row and column of an endless table.
 * Nothing is stored, and the table can be read in any order: that is what lets time run backwards.
 * @param {number} seed @param {number} row @param {number} column
 */
export function uniformAt(seed, row, column) {
  const bits = scramble(scramble(scramble(seed) + row) ^ Math.imul(column + 1, 0x9e3779b9));
  return ((bits >>> 0) + 0.5) / 2 ** 32;
}

/** Return a stream of random numbers. The exponential has mean 1. @param {number} seed */
export function random(seed) {
  let drawn = 0;
  const uniform = () => uniformAt(seed, 0, drawn++);
  const exponential = () => -Math.log(uniform());
  const normal = () => Math.sqrt(2 * exponential()) * Math.cos(2 * Math.PI * uniform());
  return { uniform, exponential, normal };
}
