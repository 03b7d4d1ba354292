// A learner's own walk. Python has sampled it, and this plays the film: see _own.py for its bytes.

import { histogram } from "./lib/histogram.js";
import { percent, wall } from "./lib/marks.js";
import { beads, rateBars, rateKey } from "./lib/rates.js";
import { lanes } from "./lib/walkers.js";

/**
 * @typedef {object} Axis
 * @property {number[]} range
 * @property {number} bins
 * @property {number} levels The range is cut into so many. The next level is out of view, and the last is
 * absorbed.
 * @property {string} film A byte for each frame and walker, in base64.
 * @property {[number, boolean][]} walls The place of each, and whether it absorbs.
 */
/** @typedef {{end: number, walkers: number, meanRate: number, rates: string, axes: Axis[]}} Settings */

const GONE = 255;
const bytes = (/** @type {string} */ text) => Uint8Array.from(atob(text), (letter) => letter.charCodeAt(0));

/** @param {import("./lib/stage.js").Stage} stage @param {Settings} settings */
export function scene(stage, { end, walkers, meanRate, rates, axes }) {
  const time = stage.clock({ end, seconds: 10 });
  const log = stage.toggle("log", "log scale");
  const films = axes.map(({ film }) => bytes(film));
  const { range, bins } = axes[0];
  const rateFilm = bytes(rates);
  const last = rateFilm.length / walkers - 1;
  const shown = [new Float64Array(walkers), lanes(walkers)];
  const [x, rate] = [0, 1].map(() => new Float64Array(walkers));
  let inside = walkers;

  function move() {
    const at = (last * time.value) / end;
    const frame = Math.floor(at + 1e-9);
    inside = 0;
    for (let i = 0; i < walkers; i++) {
      const here = frame * walkers + i;
      rate[i] = 2 ** ((rateFilm[here] - 128) / 16);
      inside += +(films[0][here] !== GONE);
      axes.forEach(({ range: [lo, hi], levels }, axis) => {
        const [from, to] = [films[axis][here], films[axis][here + walkers]];
        const place = (/** @type {number} */ level) =>
          from < levels ? lo + ((hi - lo) * (level + 0.5)) / levels : NaN;
        shown[axis][i] = place(to < levels ? from + (to - from) * (at - frame) : from);
        if (!axis) x[i] = place(from);
      });
    }
  }

  /** @param {import("./lib/plot.js").Plot} plot */
  function drawWalls(plot) {
    for (const [place, absorbs] of axes[0].walls) wall(plot, place, absorbs);
    for (const [place] of axes[1]?.walls ?? []) {
      plot.line(
        axes[0].walls.map(([side]) => side),
        [place, place],
        { colour: plot.pen.colours.exit, width: 4 },
      );
    }
  }

  // The bars keep one scale, which suits the crowd once it has spread a little.
  time.set(end / 5);
  move();
  const tallest = Math.max(1e-3 / (range[1] - range[0]), ...histogram(x, range[0], range[1], bins));
  time.set(0);

  return {
    height: (/** @type {number} */ width) => (width < 560 ? 440 : 392),
    /** @param {import("./lib/pen.js").Pen} pen */
    draw(pen) {
      move();
      const box = { left: 34, width: pen.width - (pen.narrow ? 48 : 194) };
      const plane = pen.plot(
        { ...box, top: 8, height: 230 },
        { x: range, y: axes[1]?.range ?? [-0.02, 1.02] },
      );
      pen.fill(plane, pen.colours.wash);
      if (axes[1]) plane.axes({ xTicks: [] });
      beads(plane, shown[0], shown[1], rate, { size: pen.narrow ? 1 : 1.3 });
      drawWalls(plane);
      const full = 1 / ((range[1] - range[0]) / bins);
      const y = log.value ? [full / walkers / 2, full] : [0, 1.3 * tallest];
      const shape = pen.plot({ ...box, top: 246, height: 108 }, { x: range, y, logY: log.value > 0 });
      shape.axes({ xLabel: "position x", yTicks: [] });
      rateBars(shape, x, rate, range[0], range[1], bins);
      const title = `rate, in units of ${+meanRate.toPrecision(2)}`;
      rateKey(pen, pen.narrow ? pen.width / 2 - 68 : pen.width - 140, pen.narrow ? 394 : 8, 136, title);
    },
    readout() {
      const hidden = inside - x.filter(Number.isFinite).length;
      return (
        (axes[0].walls.length
          ? `${percent(inside / walkers)} of the ${walkers} walkers are still inside. `
          : `${walkers} walkers, with no walls. `) +
        (hidden ? `Out of view: ${hidden}. ` : "") +
        "The bars count the beads above them."
      );
    },
    pose: () => time.set(end / 2),
    probe: () => ({ x: [...x.filter(Number.isFinite)], inside }),
  };
}
