// What a scene measures on its sample.

/**
 * Return the density in each of so many equal bins. Values outside count towards the whole, in no bin.
 * With `weights`, each value counts as its weight.
 * @param {ArrayLike<number>} values @param {number} lo @param {number} hi @param {number} bins
 * @param {ArrayLike<number>} [weights]
 */
export function histogram(values, lo, hi, bins, weights) {
  const heights = new Float64Array(bins);
  const width = (hi - lo) / bins;
  for (let i = 0; i < values.length; i++) {
    const bin = Math.floor((values[i] - lo) / width);
    if (bin >= 0 && bin < bins) heights[bin] += (weights ? weights[i] : 1) / (values.length * width);
  }
  return heights;
}

/**
 * Return how many of the indices below `size` count, and the mean of `value` over them.
 * @param {number} size @param {(i: number) => number} value @param {(i: number) => boolean} [counts]
 */
export function average(size, value, counts = () => true) {
  let count = 0;
  let sum = 0;
  for (let i = 0; i < size; i++) {
    if (!counts(i)) continue;
    count++;
    sum += value(i);
  }
  return { count, mean: sum / count };
}
