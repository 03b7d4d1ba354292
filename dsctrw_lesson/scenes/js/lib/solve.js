// The one piece of numerical analysis that the scenes need.

/**
 * Return where a rising function passes through 0, by halving the range.
 * @param {(x: number) => number} f @param {number} lo @param {number} hi
 */
export function solve(f, lo, hi) {
  for (let n = 0; n < 60; n++) {
    const middle = (lo + hi) / 2;
    if (f(middle) < 0) lo = middle;
    else hi = middle;
  }
  return hi;
}

/** @param {Float64Array} values */
export const total = (values) => values.reduce((sum, value) => sum + value, 0);
