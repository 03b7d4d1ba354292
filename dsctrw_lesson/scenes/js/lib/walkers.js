// The paper's idea: a walker is a fixed route, travelled by a clock of its own. A drag changes only the clock.

import { uniformAt } from "./random.js";

/** The clocks of a crowd whose rates are exponential with mean 1, and redrawn at every multiple of τ. */
export class Clocks {
  /** @param {number} size @param {number} seed */
  constructor(size, seed) {
    this.seed = seed;
    this.windows = 0;
    /** The sum of each walker's rates in the full windows. */
    this.earlier = new Float64Array(size);
    /** Each walker's present rate λ. */
    this.rate = this.earlier.map((_, i) => this.drawn(i, 0));
    /** Each walker's clock Λ. */
    this.age = new Float64Array(size);
  }

  /** Return the rate of walker i in window m. @param {number} i @param {number} m */
  drawn(i, m) {
    return -Math.log(uniformAt(this.seed, i, m));
  }

  /**
   * Set the clocks to time t. At a multiple of τ, the redraw is still to come.
   * @param {number} t @param {number} tau
   */
  read(t, tau) {
    const { earlier, rate, age } = this;
    const windows = Math.max(0, Math.ceil(t / tau - 1e-9) - 1);
    const delta = t - windows * tau;
    for (let i = 0; i < age.length; i++) {
      for (let m = this.windows; m < windows; m++) {
        earlier[i] += rate[i];
        rate[i] = this.drawn(i, m + 1);
      }
      for (let m = this.windows; m > windows; m--) {
        rate[i] = this.drawn(i, m - 1);
        earlier[i] = m > 1 ? earlier[i] - rate[i] : 0;
      }
      // Λ = τ(λ₁ + … + λₘ) + δ λₘ₊₁
      age[i] = tau * earlier[i] + delta * rate[i];
    }
    this.windows = windows;
    return age;
  }

  /**
   * Return the time at which clock i shows `age`, or Infinity if that is after `end`.
   * @param {number} i @param {number} age @param {number} tau @param {number} end
   */
  when(i, age, tau, end) {
    for (let m = 0; m * tau < end; m++) {
      const rate = this.drawn(i, m);
      if (age <= rate * tau) return m * tau + age / rate <= end ? m * tau + age / rate : Infinity;
      age -= rate * tau;
    }
    return Infinity;
  }
}

/** How long before a jump, on its own clock, a bead is drawn setting out. */
const GLIDE = 0.8;

/**
 * The routes of a crowd along one axis: steps of ±1 from 0, at marks that come at the rate 1 on each clock.
 */
export class Routes {
  /** @param {number} size @param {number} seed */
  constructor(size, seed) {
    this.seed = seed;
    this.jumps = new Int32Array(size);
    /** The clock at each walker's last jump. */
    this.mark = new Float64Array(size);
    /** Each walker's next leg. */
    this.next = this.mark.map((_, i) => this.leg(i, 0));
    /** Where each walker is. */
    this.site = new Float64Array(size);
    /** Where to draw it: gliding from site to site, and a little aside, so that no bead hides another. */
    this.shown = new Float64Array(size);
    this.aside = this.mark.map((_, i) => uniformAt(seed, i, -1) - 0.5);
  }

  /**
   * Return leg n of route i: its size is the wait, and its sign the step.
   * @param {number} i @param {number} n
   */
  leg(i, n) {
    const u = 2 * uniformAt(this.seed, i, n) - 1;
    return -Math.sign(u) * Math.log(Math.abs(u));
  }

  /** Move each walker, forwards or back, to where it is at this age. @param {ArrayLike<number>} ages */
  travel(ages) {
    const { jumps, mark, next, site, shown, aside } = this;
    for (let i = 0; i < site.length; i++) {
      while (mark[i] + Math.abs(next[i]) <= ages[i]) {
        mark[i] += Math.abs(next[i]);
        site[i] += Math.sign(next[i]);
        next[i] = this.leg(i, ++jumps[i]);
      }
      while (jumps[i] > 0 && mark[i] > ages[i]) {
        next[i] = this.leg(i, --jumps[i]);
        mark[i] -= Math.abs(next[i]);
        site[i] -= Math.sign(next[i]);
      }
      const wait = Math.abs(next[i]);
      const glided = Math.max(0, 1 - (mark[i] + wait - ages[i]) / Math.min(wait, GLIDE));
      shown[i] = site[i] + aside[i] + Math.sign(next[i]) * glided;
    }
    return site;
  }

  /**
   * Return the age at which route i first reaches a wall, or Infinity if that is past `oldest`.
   * @param {number} i @param {number} left @param {number} right
   */
  exit(i, left, right, oldest = Infinity) {
    let age = 0;
    for (let n = 0, x = 0; left < x && x < right; n++) {
      const leg = this.leg(i, n);
      age += Math.abs(leg);
      x += Math.sign(leg);
      if (age > oldest) return Infinity;
    }
    return age;
  }
}
