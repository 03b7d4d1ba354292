// The exact laws of the relative clock R and of the position z = x/σ after many jumps, in the paper's model.

import { gaussian } from "./exact.js";

const POINTS = 400;
const STEP = 4 / POINTS;
/** Values of √R. Equal steps in the root follow the slowest walkers, who make the tip. */
const ROOTS = new Float64Array(POINTS).map((_, n) => (n + 0.5) * STEP);
export const RATIOS = ROOTS.map((root) => root * root);

/**
 * Return the density of R at each of RATIOS.
 * @param {number} m The number of full windows. @param {number} last The share of the time after them.
 */
export function clockLaw(m, last) {
  if (m === 0) return RATIOS.map((ratio) => Math.exp(-ratio));
  // The full windows add up to a Gamma law.
  const scale = (1 - last) / m;
  let logFactorial = 0;
  for (let n = 2; n < m; n++) logFactorial += Math.log(n);
  const gamma = RATIOS.map((r) => Math.exp((m - 1) * Math.log(r / scale) - r / scale - logFactorial) / scale);
  // The last adds an exponential, so f + last·f′ = gamma. This is exact where gamma is straight.
  let f = 0;
  return gamma.map((to, n) => {
    const [from, width] = n ? [gamma[n - 1], RATIOS[n] - RATIOS[n - 1]] : [to, RATIOS[0]];
    const lag = (last * (to - from)) / width;
    return (f = to - lag + (f - from + lag) * Math.exp(-width / last));
  });
}

/** Return the mixture of Gaussians of variance R, at z. @param {Float64Array} law @param {number} z */
export function positionLaw(law, z) {
  let sum = 0;
  for (let n = 0; n < POINTS; n++) sum += law[n] * gaussian(z, RATIOS[n]) * 2 * ROOTS[n] * STEP;
  return sum;
}
