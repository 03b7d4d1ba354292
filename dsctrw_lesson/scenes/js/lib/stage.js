// What a scene is given: its controls, its clock, and a frame whenever one is needed and can be seen.

import { Area, Handle, add, slider, write } from "./controls.js";
import { Pen } from "./pen.js";
import { Value } from "./value.js";

/** @typedef {import("./value.js").Spec} Spec */
/**
 * @typedef {object} Scene
 * @property {(width: number) => number} height
 * @property {(pen: Pen) => void} draw
 * @property {() => string} readout The picture in words.
 * @property {() => void} [pose] Go to the state that tells most: for the still, and for reduced motion.
 * @property {(seconds: number) => void} [tick] Called before each frame, after `stage.animate(true)`.
 * @property {() => unknown} [probe] The samples behind the last frame, for tests.
 */

/** The time of a scene, which runs to its end in so many seconds. */
class Clock extends Value {
  /**
   * @param {{end: number, seconds: number, label?: string, loop?: boolean, format?: Spec["format"]}} options
   * @param {() => void} changed
   */
  constructor({ end, seconds, label = "time t", loop = false, format }, changed) {
    const decimals = Math.max(0, 2 - Math.floor(Math.log10(end)));
    super({ label, min: 0, max: end, value: 0, format: format ?? ((t) => t.toFixed(decimals)) }, changed);
    this.seconds = seconds;
    this.loop = loop;
    this.playing = false;
    this.rested = 0;
  }

  play() {
    this.playing = true;
    this.set(this.value < this.spec.max ? this.value : 0);
  }

  pause() {
    this.playing = false;
    this.changed();
  }

  /** @param {number} seconds */
  advance(seconds) {
    const { max } = this.spec;
    this.rested = this.value < max ? 0 : this.rested + seconds;
    this.set(this.rested > 2.5 ? 0 : this.value + (seconds * max) / this.seconds);
    this.playing = this.loop || this.value < max;
  }
}

export class Stage {
  /** @param {HTMLElement} root @param {(stage: Stage) => Scene} build */
  constructor(root, build) {
    this.frame = add(root, "div", { className: "frame" });
    this.canvas = add(this.frame, "canvas", { role: "img" });
    this.sliders = add(root, "div", { className: "sliders" });
    this.buttons = add(root, "div", { className: "buttons" });
    this.words = add(root, "p", { className: "readout", role: "status" });
    this.pen = new Pen(this.canvas);
    /** @type {Record<string, Value>} */
    this.values = {};
    /** What brings each control up to date. @type {(() => void)[]} */
    this.updates = [];
    /** @type {Clock | undefined} */
    this.time = undefined;
    this.width = 0;
    this.inView = false;
    this.animated = false;
    this.request = 0;
    this.lastFrame = 0;
    this.lastWords = 0;
    this.redraw = () => {
      if (this.inView) this.request ||= requestAnimationFrame((now) => this.step(now));
    };
    this.scene = build(this);
  }

  /** @param {string} name @param {Spec} spec */
  value(name, spec) {
    return (this.values[name] = new Value(spec, this.redraw));
  }

  /** @param {string} name @param {Spec} spec */
  slider(name, spec) {
    const value = this.value(name, spec);
    this.updates.push(slider(this.sliders, value));
    return value;
  }

  /** @param {ConstructorParameters<typeof Clock>[0]} options */
  clock(options) {
    const time = (this.values.t = this.time = new Clock(options, this.redraw));
    const row = add(this.sliders, "div", { className: "clock" });
    const button = add(row, "button", { onclick: () => (time.playing ? time.pause() : time.play()) });
    const label = () => (time.playing ? "Pause" : time.value < options.end ? "Play" : "Replay");
    this.updates.push(
      slider(row, time, () => time.pause()),
      () => write(button, label()),
    );
    return time;
  }

  /** @param {string} label @param {() => void} action */
  button(label, action) {
    const button = add(this.buttons, "button", { textContent: label, onclick: action });
    button.addEventListener("click", this.redraw);
    return button;
  }

  /** Add a tick box, whose value is 0 or 1. @param {string} name @param {string} label */
  toggle(name, label) {
    const value = this.value(name, { label, min: 0, max: 1, value: 0 });
    const row = add(this.buttons, "label", { className: "toggle" });
    const box = add(row, "input", { type: "checkbox", onchange: () => value.set(+box.checked) });
    row.append(label);
    this.updates.push(() => (box.checked = value.value > 0));
    return value;
  }

  /** @param {Value} value @param {"x" | "y"} axis */
  handle(value, axis) {
    return new Handle(this.frame, value, axis, this.redraw);
  }

  /** @param {import("./controls.js").Gestures} gestures */
  area(gestures) {
    return new Area(this.frame, gestures, this.redraw);
  }

  /** @param {boolean} on */
  animate(on) {
    this.animated = on;
    this.redraw();
  }

  get moving() {
    return this.animated || Boolean(this.time?.playing);
  }

  /** @param {number} now */
  step(now) {
    // After a pause or a stall, time goes on from where it was.
    const seconds = Math.min(now - this.lastFrame, 100) / 1000;
    this.lastFrame = now;
    if (this.inView) {
      if (this.time?.playing) this.time.advance(seconds);
      if (this.animated) this.scene.tick?.(seconds);
      this.paint(now);
    }
    this.request = 0;
    if (this.moving) this.redraw();
  }

  paint(now = performance.now()) {
    if (!this.width) return;
    this.pen.begin(this.width, this.scene.height(this.width));
    this.scene.draw(this.pen);
    for (const update of this.updates) update();
    // Words that changed in every frame could not be read, and a screen reader waits until they rest.
    if (this.moving && this.words.textContent && now - this.lastWords < 300) return;
    this.lastWords = now;
    this.words.ariaLive = this.moving ? "off" : "polite";
    write(this.words, this.scene.readout());
    this.words.style.minHeight = `${this.words.offsetHeight}px`; // the page below must not bob up and down
  }

  /** @param {number} width */
  resize(width) {
    if (!width || width === this.width) return;
    this.width = width;
    this.frame.style.height = `${this.scene.height(width)}px`;
    this.words.style.minHeight = "";
    this.paint();
  }
}
