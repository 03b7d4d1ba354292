// The paper's formulas, for exponential rates of mean 1 and steps of ±1. Tests hold each to `theory`.

import { redraws } from "./walkers.js";

/** @param {number} x @param {number} variance */
export function gaussian(x, variance) {
  return Math.exp((-x * x) / (2 * variance)) / Math.sqrt(2 * Math.PI * variance);
}

/** Return ⟨exp(−sΛ)⟩ (Eq. 4). With τ = 0 the rate is steady. @param {number} s @param {number} t @param {number} tau */
export function transform(s, t, tau) {
  if (!tau) return Math.exp(-s * t);
  const m = redraws(t, tau);
  return (1 + s * tau) ** -m / (1 + s * (t - m * tau));
}

/** Return the survival (Eq. 6) and the exit density (Eq. 7) between walls. @param {number} length @param {number} start */
export function between(length, start) {
  /** The rate of decay and the weight of each mode. Those of even number have no weight. @type {number[][]} */
  const modes = [];
  for (let j = 1; j < length; j += 2) {
    const k = (j * Math.PI) / length;
    modes.push([1 - Math.cos(k), ((2 / length) * Math.sin(k * start)) / Math.tan(k / 2)]);
  }
  return {
    /** @param {number} t @param {number} tau */
    survival: (t, tau) => modes.reduce((sum, [a, c]) => sum + c * transform(a, t, tau), 0),
    /** @param {number} t @param {number} tau */
    density(t, tau) {
      const delta = tau && t - redraws(t, tau) * tau;
      return modes.reduce((sum, [a, c]) => sum + (c * a * transform(a, t, tau)) / (1 + a * delta), 0);
    },
  };
}
