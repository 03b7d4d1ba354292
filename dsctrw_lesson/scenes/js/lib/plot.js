// A rectangle of the canvas with its own coordinates, and the marks that are drawn in them.

/** @typedef {{x: number[], y: number[], logX?: boolean, logY?: boolean}} Ranges */
/** @typedef {{colour?: string, width?: number, dash?: boolean | number[]}} LineStyle */
/** @typedef {number | [number, string]} Tick A value, or a value and its label. */

/**
 * Return the map from a range to the pixels `from` to `to`, and its inverse.
 * @param {number[]} range @param {number} from @param {number} to @param {boolean} [log]
 */
function scale(range, from, to, log) {
  const [lo, hi] = log ? range.map(Math.log) : range;
  const slope = (to - from) / (hi - lo);
  /** @type {(value: number) => number} */
  const pixel = log
    ? (v) => from + slope * (Math.log(Math.max(v, 1e-30)) - lo)
    : (v) => from + slope * (v - lo);
  /** @type {(pixel: number) => number} */
  const value = log ? (p) => Math.exp(lo + (p - from) / slope) : (p) => lo + (p - from) / slope;
  return { pixel, value };
}

/** Return at most about `most` round values in a range. @param {number[]} range @param {number} most */
export function roundTicks([lo, hi], most, log = false) {
  if (log) [lo, hi] = [Math.log10(lo), Math.log10(hi)];
  const least = Math.max((hi - lo) / most, log ? 1 : 0);
  const decade = 10 ** Math.floor(Math.log10(least));
  const step = decade * ([1, 2, 5].find((factor) => factor * decade >= least) ?? 10);
  const ticks = [];
  for (let n = Math.ceil(lo / step - 1e-9); n * step <= hi + 1e-9 * step; n++) ticks.push(n * step);
  return log ? ticks.map((power) => 10 ** power) : ticks;
}

/** @param {Tick} tick @returns {[number, string]} */
const labelled = (tick) => (Array.isArray(tick) ? tick : [tick, `${+tick.toPrecision(6)}`.replace("-", "−")]);

export class Plot {
  /** @param {import("./pen.js").Pen} pen @param {import("./pen.js").Box} box @param {Ranges} ranges */
  constructor(pen, { left, top, width, height }, ranges) {
    this.pen = pen;
    this.ranges = ranges;
    this.left = left;
    this.top = top;
    this.width = width;
    this.height = height;
    this.right = left + width;
    this.bottom = top + height;
    const across = scale(ranges.x, left, this.right, ranges.logX);
    const up = scale(ranges.y, this.bottom, top, ranges.logY);
    this.x = across.pixel;
    this.y = up.pixel;
    this.atX = across.value;
    this.atY = up.value;
  }

  /**
   * Draw the axes. They need 36 pixels below, and 34 to the left, or 48 with a `yLabel`. A title needs 22
   * above.
   * @param {{title?: string, xLabel?: string, yLabel?: string, xTicks?: Tick[], yTicks?: Tick[]}} [labels]
   */
  axes({ title, xLabel, yLabel, xTicks, yTicks } = {}) {
    const { pen, ranges, left, top, width, height, bottom } = this;
    const { soft: colour, faint } = pen.colours;
    xTicks ??= roundTicks(ranges.x, width / 45, ranges.logX);
    yTicks ??= roundTicks(ranges.y, height / 28, ranges.logY);
    for (const [value, label] of yTicks.map(labelled)) {
      pen.fill({ left, top: Math.round(this.y(value)), width, height: 1 }, faint, 0.6);
      pen.text(label, left - 5, this.y(value), { align: "right", colour, size: 11 });
    }
    pen.fill({ left, top: bottom, width, height: 1 }, colour);
    for (const [value, label] of xTicks.map(labelled)) {
      pen.fill({ left: Math.round(this.x(value) - 0.5), top: bottom, width: 1, height: 4 }, colour);
      pen.text(label, this.x(value), bottom + 12, { align: "center", colour, size: 11 });
    }
    if (title) pen.text(title, left, top - 12, { bold: true, size: 13 });
    if (xLabel) pen.text(xLabel, left + width / 2, bottom + 27, { align: "center", colour });
    if (yLabel) {
      pen.ctx.save();
      pen.ctx.translate(left - 41, top + height / 2);
      pen.ctx.rotate(-Math.PI / 2);
      pen.text(yLabel, 0, 0, { align: "center", colour });
      pen.ctx.restore();
    }
  }

  /** Keep what `draw` draws inside the rectangle. @param {() => void} draw */
  clip(draw) {
    const { ctx } = this.pen;
    ctx.save();
    ctx.beginPath();
    ctx.rect(this.left, this.top, this.width, this.height);
    ctx.clip();
    draw();
    ctx.restore();
  }

  /**
   * Join the points. A NaN leaves a gap.
   * @param {ArrayLike<number>} xs @param {ArrayLike<number>} ys @param {LineStyle} [style]
   */
  line(xs, ys, { colour = this.pen.colours.ink, width = 1.5, dash = false } = {}) {
    const { ctx } = this.pen;
    this.clip(() => {
      Object.assign(ctx, { strokeStyle: colour, lineWidth: width, lineJoin: "round" });
      if (dash) ctx.setLineDash(dash === true ? [5, 4] : dash);
      ctx.beginPath();
      for (let i = 0; i < xs.length; i++) {
        ctx[Number.isNaN(ys[i - 1]) ? "moveTo" : "lineTo"](this.x(xs[i]), this.y(ys[i]));
      }
      ctx.stroke();
    });
  }

  /** Draw a function across the plot. @param {(x: number) => number} f @param {LineStyle} [style] */
  curve(f, style) {
    const points = Math.ceil(this.width / 2);
    const xs = Array.from({ length: points + 1 }, (_, i) => this.atX(this.left + (this.width * i) / points));
    this.line(xs, xs.map(f), style);
  }

  /**
   * Draw equal bars from `lo` to `hi`.
   * @param {number} lo @param {number} hi @param {ArrayLike<number>} heights
   * @param {string | ((bar: number) => string)} colour
   */
  bars(lo, hi, heights, colour) {
    const { ctx } = this.pen;
    const edge = (/** @type {number} */ bar) => Math.round(this.x(lo + ((hi - lo) * bar) / heights.length));
    const gap = edge(heights.length) - edge(0) >= 5 * heights.length ? 1 : 0;
    for (let bar = 0; bar < heights.length; bar++) {
      const top = Math.max(this.top, this.y(heights[bar]));
      if (!(top < this.bottom)) continue;
      ctx.fillStyle = typeof colour === "string" ? colour : colour(bar);
      ctx.fillRect(edge(bar), top, edge(bar + 1) - edge(bar) - gap, this.bottom - top);
    }
  }

  /** Fill a polygon. @param {number[][]} corners @param {string} colour */
  shade(corners, colour) {
    const { ctx } = this.pen;
    this.clip(() => {
      ctx.beginPath();
      for (const [x, y] of corners) ctx.lineTo(this.x(x), this.y(y));
      ctx.fillStyle = colour;
      ctx.fill();
    });
  }

  /** Draw one disc, with a radius in pixels. @param {number} x @param {number} y @param {string} colour */
  dot(x, y, colour, radius = 3) {
    const { ctx } = this.pen;
    ctx.fillStyle = colour;
    ctx.beginPath();
    ctx.arc(this.x(x), this.y(y), radius, 0, 2 * Math.PI);
    ctx.fill();
  }
}
