// The paper's idea: a walker is a fixed route, travelled by a clock of its own. A drag changes only the clock.

import { uniformAt } from "./random.js";

/**
 * Return the rate of walker i in window m: exponential, with mean 1.
 * @param {number} seed @param {number} i @param {number} m
 */
export function rateIn(seed, i, m) {
  return -Math.log(uniformAt(seed, i, m));
}

/**
 * Return leg n of route i. Its size is a wait of mean 1, and its sign a step.
 * @param {number} seed @param {number} i @param {number} n
 */
export function leg(seed, i, n) {
  const u = 2 * uniformAt(seed, i, n) - 1;
  return -Math.sign(u) * Math.log(Math.abs(u));
}

/**
 * Return how many redraws are past. At a multiple of τ, that one is still to come.
 * @param {number} t @param {number} tau
 */
export function redraws(t, tau) {
  return Math.max(0, Math.ceil(t / tau - 1e-9) - 1);
}

/** The clocks of a crowd whose rates are redrawn at every multiple of τ. */
export class Clocks {
  /** @param {number} size @param {number} seed */
  constructor(size, seed) {
    this.seed = seed;
    this.windows = 0;
    /** The sum of each walker's rates in the full windows. */
    this.earlier = new Float64Array(size);
    /** Each walker's present rate λ. */
    this.rate = this.earlier.map((_, i) => rateIn(seed, i, 0));
    /** Each walker's clock Λ. */
    this.age = new Float64Array(size);
    /** Each walker's average rate so far, Λ/t. */
    this.pace = new Float64Array(size);
  }

  /** Set the clocks, forwards or back, and return their ages. @param {number} t @param {number} tau */
  read(t, tau) {
    const { seed, earlier, rate, age, pace } = this;
    const windows = redraws(t, tau);
    const delta = t - windows * tau;
    for (let i = 0; i < age.length; i++) {
      for (let m = this.windows; m < windows; m++) {
        earlier[i] += rate[i];
        rate[i] = rateIn(seed, i, m + 1);
      }
      for (let m = this.windows; m > windows; m--) {
        rate[i] = rateIn(seed, i, m - 1);
        earlier[i] = m > 1 ? earlier[i] - rate[i] : 0;
      }
      // Λ = τ(λ₁ + … + λₘ) + δ λₘ₊₁
      age[i] = tau * earlier[i] + delta * rate[i];
      pace[i] = t ? age[i] / t : rate[i];
    }
    this.windows = windows;
    return age;
  }
}

/**
 * Return the time at which the clock of walker i shows this age.
 * @param {number} seed @param {number} i @param {number} age @param {number} tau
 */
export function timeAt(seed, i, age, tau) {
  for (let m = 0; ; m++) {
    const rate = rateIn(seed, i, m);
    if (age <= rate * tau) return m * tau + age / rate;
    age -= rate * tau;
  }
}

/**
 * Return the age at which route i reaches `left` or `right`, or Infinity if that is past `oldest`.
 * @param {number} seed @param {number} i @param {number} left @param {number} right
 */
export function exitAge(seed, i, left, right, oldest = Infinity) {
  let age = 0;
  for (let n = 0, x = 0; left < x && x < right; n++) {
    const next = leg(seed, i, n);
    age += Math.abs(next);
    x += Math.sign(next);
    if (age > oldest) return Infinity;
  }
  return age;
}

/** How long before a jump, on its own clock, a bead is drawn setting out. */
const GLIDE = 0.8;

/** The routes of a crowd along one axis: steps of ±1 from 0, at the rate 1 on each walker's clock. */
export class Routes {
  /** @param {number} size @param {number} seed @param {number} scatter The width of a site in the picture. */
  constructor(size, seed, scatter = 1) {
    this.seed = seed;
    this.jumps = new Int32Array(size);
    /** The clock at each walker's last jump. */
    this.mark = new Float64Array(size);
    this.next = this.mark.map((_, i) => leg(seed, i, 0));
    /** Where each walker is. */
    this.site = new Float64Array(size);
    /** Where to draw it: gliding from site to site, and a little aside, so that no bead hides another. */
    this.shown = new Float64Array(size);
    this.aside = this.mark.map((_, i) => scatter * (uniformAt(seed, i, -1) - 0.5));
  }

  /** Move each walker, forwards or back, to where it is at its age. @param {ArrayLike<number>} ages */
  travel(ages) {
    const { seed, jumps, mark, next, site, shown, aside } = this;
    for (let i = 0; i < site.length; i++) {
      while (mark[i] + Math.abs(next[i]) <= ages[i]) {
        mark[i] += Math.abs(next[i]);
        site[i] += Math.sign(next[i]);
        next[i] = leg(seed, i, ++jumps[i]);
      }
      while (jumps[i] > 0 && mark[i] > ages[i]) {
        next[i] = leg(seed, i, --jumps[i]);
        mark[i] -= Math.abs(next[i]);
        site[i] -= Math.sign(next[i]);
      }
      const wait = Math.abs(next[i]);
      const glided = Math.max(0, 1 - (mark[i] + wait - ages[i]) / Math.min(wait, GLIDE));
      shown[i] = site[i] + aside[i] + Math.sign(next[i]) * glided;
    }
    return site;
  }
}

/**
 * Give each walker on a line a lane between 0 and 1. However few are shown, they are evenly spread.
 * @param {number} size
 */
export function lanes(size) {
  return Float64Array.from(
    { length: size },
    (_, i) => (0.5 + i * 0.618034 + (i > 30 ? uniformAt(0, i, 0) : 0)) % 1,
  );
}
