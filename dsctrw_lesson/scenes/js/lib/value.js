// A number that the learner can change, by a slider, a handle or the keys.

/**
 * @typedef {object} Spec
 * @property {string} label
 * @property {number} min
 * @property {number} max
 * @property {number} value Where it starts.
 * @property {boolean} [log]
 * @property {number} [step] Without one, a drag on a logarithmic scale keeps two digits.
 * @property {(value: number) => string} [format]
 */

export class Value {
  /** @param {Spec} spec @param {() => void} changed */
  constructor(spec, changed) {
    this.spec = spec;
    this.value = spec.value;
    this.changed = changed;
  }

  get text() {
    return this.spec.format?.(this.value) ?? `${+this.value.toPrecision(3)}`.replace("-", "−");
  }

  /** How far along its range the value is, from 0 to 1. */
  get share() {
    const { min, max, log } = this.spec;
    return log ? Math.log(this.value / min) / Math.log(max / min) : (this.value - min) / (max - min);
  }

  /** @param {number} value */
  set(value) {
    this.value = Math.min(this.spec.max, Math.max(this.spec.min, value));
    this.changed();
  }

  /** Go to the round value nearest to this one, as a hand would want. @param {number} value */
  choose(value) {
    const { log, step } = this.spec;
    if (log) value = +value.toPrecision(2);
    this.set(step ? +(Math.round(value / step) * step).toPrecision(12) : value);
  }

  /** @param {number} share */
  slide(share) {
    const { min, max, log } = this.spec;
    this.choose(log ? min * (max / min) ** share : min + (max - min) * share);
  }

  /** Answer a slider's key, and say whether it was one. @param {string} key */
  press(key) {
    const moves = {
      ArrowRight: 1,
      ArrowUp: 1,
      ArrowLeft: -1,
      ArrowDown: -1,
      PageUp: 10,
      PageDown: -10,
      End: 50,
      Home: -50,
    };
    const move = /** @type {Record<string, number>} */ (moves)[key];
    if (!move) return false;
    // A move is a fiftieth of the range, or as many as it takes to reach the next round value.
    const { value, share } = this;
    for (let n = 1; n <= 50 && this.value === value; n++) this.slide(share + (n * move) / 50);
    return true;
  }
}
