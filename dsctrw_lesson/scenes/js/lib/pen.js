// What a scene draws with: the canvas in CSS pixels, the theme's colours, and text.

import { Plot } from "./plot.js";

/** @typedef {{left: number, top: number, width: number, height: number}} Box */
/**
 * @typedef {object} TextStyle
 * @property {CanvasTextAlign} [align]
 * @property {CanvasTextBaseline} [baseline]
 * @property {string} [colour]
 * @property {number} [size]
 * @property {boolean} [bold]
 * @property {boolean} [halo] Clear a margin round the letters, for text that lies over marks.
 */

// Each quantity has the colour that it has in the course's other figures, lightened for a dark page.
const LIGHT = {
  ink: "#1f2430",
  soft: "#5b6270",
  faint: "#d9dce3",
  wash: "#f4f5f8",
  paper: "#ffffff",
  position: "#0072b2",
  rate: "#d55e00",
  jumps: "#009e73",
  clock: "#cc79a7",
  exit: "#e69f00",
};
const DARK = {
  ink: "#e9ebf0",
  soft: "#a6adbb",
  faint: "#3b404c",
  wash: "#1d2028",
  paper: "#14161b",
  position: "#56b4e9",
  rate: "#ff8a47",
  jumps: "#2fcf9f",
  clock: "#e79cc6",
  exit: "#f5b93a",
};

export class Pen {
  /** @param {HTMLCanvasElement} canvas */
  constructor(canvas) {
    this.ctx = /** @type {CanvasRenderingContext2D} */ (canvas.getContext("2d"));
    this.width = 0;
    this.height = 0;
    this.dark = false;
  }

  get narrow() {
    return this.width < 560;
  }

  get colours() {
    return this.dark ? DARK : LIGHT;
  }

  /** Start a frame on a clean canvas of this size. @param {number} width @param {number} height */
  begin(width, height) {
    const { canvas } = this.ctx;
    const [across, down] = [width, height].map((length) => Math.round(length * devicePixelRatio));
    if (canvas.width !== across || canvas.height !== down)
      Object.assign(canvas, { width: across, height: down });
    Object.assign(this, { width, height });
    this.ctx.setTransform(across / width, 0, 0, down / height, 0, 0);
    this.ctx.clearRect(0, 0, width, height);
  }

  /** @param {string} words @param {number} x @param {number} y @param {TextStyle} [style] */
  text(words, x, y, { align = "left", baseline = "middle", colour, size = 12, bold, halo } = {}) {
    const { ctx } = this;
    ctx.font = `${bold ? 600 : 400} ${size}px system-ui, sans-serif`;
    ctx.textAlign = align;
    ctx.textBaseline = baseline;
    if (halo) {
      Object.assign(ctx, { strokeStyle: this.colours.paper, lineWidth: 3.5, lineJoin: "round" });
      ctx.strokeText(words, x, y);
    }
    ctx.fillStyle = colour ?? this.colours.ink;
    ctx.fillText(words, x, y);
  }

  /** @param {Box} box @param {string} colour */
  fill({ left, top, width, height }, colour, opacity = 1) {
    Object.assign(this.ctx, { fillStyle: colour, globalAlpha: opacity });
    this.ctx.fillRect(left, top, width, height);
    this.ctx.globalAlpha = 1;
  }

  /** @param {Box} box @param {import("./plot.js").Ranges} ranges */
  plot(box, ranges) {
    return new Plot(this, box, ranges);
  }
}
