// How a rate looks: slow is small and blue, the mean is grey, and fast is large and orange.
// Blue and orange stay apart in every common colour blindness, and the size says it again without colour.

import { histogram } from "./histogram.js";

/** @typedef {import("./pen.js").Pen} Pen */
/** @typedef {import("./plot.js").Plot} Plot */

// The scale is logarithmic, from a quarter of the mean rate to four times it.
const LEVELS = 17;
const MIDDLE = (LEVELS - 1) / 2;

/** Return the colour of each level, blended from five. @param {number[][]} stops */
const blend = (stops) =>
  Array.from({ length: LEVELS }, (_, level) => {
    const at = (level / (LEVELS - 1)) * (stops.length - 1);
    const [from, to] = [stops[Math.floor(at)], stops[Math.ceil(at)]];
    return `rgb(${from.map((channel, n) => Math.round(channel + (to[n] - channel) * (at % 1))).join()})`;
  });
const LIGHT = blend([
  [24, 84, 190],
  [62, 150, 226],
  [143, 141, 158],
  [240, 138, 20],
  [200, 40, 16],
]);
const DARK = blend([
  [66, 128, 255],
  [92, 182, 246],
  [168, 167, 182],
  [255, 176, 54],
  [255, 92, 44],
]);

/** @param {number} rate */
const level = (rate) => Math.max(0, Math.min(LEVELS - 1, Math.round(MIDDLE * (1 + Math.log2(rate) / 2))));
/** @param {number} level */
const radius = (level) => 1.25 + 1.75 * (level / (LEVELS - 1)) ** 2;

/** Return the colour of a rate, given in units of the mean. @param {Pen} pen @param {number} rate */
export function rateColour(pen, rate) {
  return (pen.dark ? DARK : LIGHT)[level(rate)];
}

/**
 * Draw the key to the colours, 46 pixels high.
 * @param {Pen} pen @param {number} left @param {number} top @param {number} width
 */
export function rateKey(pen, left, top, width, title = "rate") {
  const key = pen.plot(
    { left: left + 6, top: top + 16, width: width - 12, height: 14 },
    { x: [-2, 2], y: [-1, 1] },
  );
  const style = { colour: pen.colours.soft, size: 11 };
  pen.text(title, left + width / 2, top + 7, { ...style, align: "center", size: 12 });
  for (let x = -2; x <= 2; x += 0.5) key.dot(x, 0, rateColour(pen, 2 ** x), 1.8 * radius(level(2 ** x)));
  pen.text("slow: ¼", left, top + 39, style);
  pen.text("1", key.x(0), top + 39, { ...style, align: "center" });
  pen.text("fast: 4+", left + width, top + 39, { ...style, align: "right" });
}

/**
 * Draw a bead for each walker that `only` admits, the small slow ones on top. No radius is below `least`.
 * @param {Plot} plot @param {ArrayLike<number>} xs @param {ArrayLike<number>} ys
 * @param {ArrayLike<number>} rates
 * @param {{size?: number, least?: number, opacity?: number, only?: (i: number) => boolean}} [style]
 */
export function beads(plot, xs, ys, rates, { size = 1, least = 0, opacity = 0.85, only } = {}) {
  const { ctx, dark } = plot.pen;
  /** @type {number[][]} */
  const groups = LIGHT.map(() => []);
  for (let i = 0; i < xs.length; i++) if (!only || only(i)) groups[level(rates[i])]?.push(i);
  plot.clip(() => {
    ctx.globalAlpha = opacity;
    for (let n = LEVELS - 1; n >= 0; n--) {
      const r = size * Math.max(least, radius(n));
      ctx.fillStyle = (dark ? DARK : LIGHT)[n];
      for (const i of groups[n]) {
        ctx.beginPath();
        ctx.arc(plot.x(xs[i]), plot.y(ys[i]), r, 0, 2 * Math.PI);
        ctx.fill();
      }
    }
  });
}

/**
 * Draw a histogram of the values, each bar in the colour of its walkers' mean rate.
 * @param {Plot} plot @param {ArrayLike<number>} values @param {ArrayLike<number>} rates
 * @param {number} lo @param {number} hi @param {number} bins
 */
export function rateBars(plot, values, rates, lo, hi, bins) {
  const heights = histogram(values, lo, hi, bins);
  const weighted = histogram(values, lo, hi, bins, rates);
  plot.bars(lo, hi, heights, (bar) => rateColour(plot.pen, weighted[bar] / heights[bar]));
}
