// Two crowds with the same mean rate spread at the same pace, into different shapes.

import { guess } from "./lib/guess.js";
import { average } from "./lib/histogram.js";
import { beads, rateBars, rateKey } from "./lib/rates.js";
import { Clocks, Routes } from "./lib/walkers.js";

/** @typedef {import("./lib/pen.js").Pen} Pen */
/** @typedef {import("./lib/plot.js").Plot} Plot */

const END = 50;
const REACH = 31.5; // the sites on view, in 21 bins of three
const TIMES = Array.from({ length: 11 }, (_, n) => (n * END) / 10);

/** A crowd in a plane. Each axis is the paper's walk, and the two share a clock. */
class Crowd {
  /**
   * @param {string} title @param {number} size @param {number} seed
   * @param {(t: number) => Float64Array} ages
   */
  constructor(title, size, seed, ages) {
    this.title = title;
    this.size = size;
    this.ages = ages;
    this.x = new Routes(size, seed);
    this.y = new Routes(size, seed + 1);
    /** Each walker's average rate so far. */
    this.pace = new Float64Array(size);
    /** The MSD at each of TIMES. @type {number[]} */
    this.history = [];
  }

  get msd() {
    return average(this.size, (i) => this.x.site[i] ** 2).mean;
  }

  measure() {
    this.history = TIMES.map((t) => (this.x.travel(this.ages(t)), this.msd));
  }

  /** @param {number} t */
  move(t) {
    t = Math.max(t, 1e-9); // a pace needs some time
    const ages = this.ages(t);
    this.x.travel(ages);
    this.y.travel(ages);
    for (let i = 0; i < this.size; i++) this.pace[i] = ages[i] / t;
  }

  /** Return the number and the mean pace of the walkers at least this far out. @param {number} edge */
  tails(edge) {
    return average(
      this.size,
      (i) => this.pace[i],
      (i) => Math.abs(this.x.site[i]) >= edge,
    );
  }
}

/**
 * Return where the parts go: two columns, with the key and the MSD beside them or below.
 * @param {number} width
 */
function layout(width) {
  const narrow = width < 560;
  const column = Math.floor((narrow ? width - 8 : width - 178) / 2);
  const cloud = Math.round(column * (narrow ? 1.05 : 0.92));
  const bottom = cloud + (narrow ? 118 : 136);
  const side = narrow
    ? { left: 30, top: bottom + 62, width: column - 40, height: 70 }
    : { left: width - 124, top: bottom - 150, width: 116, height: 150 };
  const key = narrow
    ? { left: column + 16, top: bottom + 70, width: column - 16 }
    : { left: width - 150, top: 34, width: 146 };
  return { column, cloud, bottom, side, key, height: side.top + side.height + 38 };
}

/** @param {Plot} plot @param {Crowd[]} crowds @param {number} t */
function drawPace(plot, crowds, t) {
  const { pen } = plot;
  const past = TIMES.filter((time) => time < t);
  plot.axes({ xLabel: "time t", xTicks: [0, 25, 50], yTicks: [0, 25, 50] });
  pen.text("The pace: MSD", plot.left - 22, plot.top - 12, { bold: true, size: 13 });
  crowds.forEach((crowd, n) => {
    const style = n ? { colour: pen.colours.rate, width: 2 } : { colour: `${pen.colours.soft}80`, width: 5 };
    plot.line([...past, t], [...crowd.history.slice(0, past.length), crowd.msd], style);
    const label = { colour: n ? pen.colours.rate : pen.colours.soft, size: 11 };
    if (n) pen.text("fluctuating", plot.right, plot.bottom - 8, { ...label, align: "right" });
    else pen.text("steady", plot.left + 4, plot.y(50) + 9, label);
  });
}

/** @param {import("./lib/stage.js").Stage} stage @param {{walkers?: number, front?: boolean}} settings */
export function scene(stage, { walkers = 2000, front = false }) {
  const time = stage.clock({ end: END, seconds: 9, loop: front });
  const tau = stage.slider("tau", { label: "redraw time τ", min: 0.5, max: END, value: END, log: true });
  const edge = stage.value("edge", { label: "where the tails begin", min: 2, max: 28, value: 20, step: 1 });
  const sketch = guess(stage, "your guess at the shape", front);
  const grip = stage.handle(edge, "x");
  const log = stage.toggle("log", "logarithmic heights");
  const now = stage.toggle("now", "colour by the present rate");

  const clocks = new Clocks(walkers, 1);
  const same = new Float64Array(walkers);
  const steady = new Crowd("Steady rate", walkers, 2, (t) => same.fill(t));
  const varied = new Crowd("Fluctuating rate", walkers, 4, (t) => clocks.read(t, tau.value));
  const crowds = [steady, varied];
  steady.measure();
  let measured = NaN;

  /** @param {Plot} plot @param {Crowd} crowd */
  function drawCloud(plot, crowd) {
    const { pen } = plot;
    const rates = crowd === varied && now.value ? clocks.rate : crowd.pace;
    const far = (/** @type {number} */ i) => Math.abs(crowd.x.site[i]) >= edge.value;
    const size = Math.sqrt(plot.width / 290);
    pen.text(crowd.title, plot.left + plot.width / 2, 11, { align: "center", bold: true, size: 13 });
    beads(plot, crowd.x.shown, crowd.y.shown, rates, {
      size,
      opacity: grip.focused ? 0.15 : 0.8,
      only: (i) => !far(i),
    });
    beads(plot, crowd.x.shown, crowd.y.shown, rates, {
      size: size * (grip.focused ? 1.4 : 1),
      opacity: 1,
      only: far,
    });
  }

  /** @param {Plot} plot @param {Crowd} crowd */
  function drawShape(plot, crowd) {
    const { pen } = plot;
    const t = Math.max(time.value, 1);
    const shown = crowd === steady || sketch.revealed;
    plot.axes({ xLabel: "position x", xTicks: [-20, 0, 20], yTicks: [] });
    if (shown) rateBars(plot, crowd.x.site, crowd.pace, -REACH, REACH, 21);
    plot.curve((x) => Math.exp((-x * x) / (2 * t)) / Math.sqrt(2 * Math.PI * t), { dash: true, width: 1.2 });
    if (crowd === steady) pen.text("- - Gaussian", plot.left + 4, plot.top + 8, { size: 11 });
    else sketch.draw(plot, time.value === END);
  }

  return {
    height: (/** @type {number} */ width) => layout(width).height,
    /** @param {Pen} pen */
    draw(pen) {
      if (sketch.drawing) time.set(END);
      if (measured !== tau.value) varied.measure();
      measured = tau.value;
      const { column, cloud, bottom, side, key } = layout(pen.width);
      const [x, y] = [[-REACH, REACH], [-1, 1].map((sign) => (sign * REACH * cloud) / column)];
      // While the crowds are young, their peaks are tall, and the heights are drawn on a smaller scale.
      const peak = 0.8 / Math.sqrt(time.value + 3);
      const heights = log.value ? { y: [1e-4, 0.4], logY: true } : { y: [0, peak] };
      crowds.forEach((crowd, n) => {
        const left = n * (column + 8);
        const plane = pen.plot({ left, top: 24, width: column, height: cloud }, { x, y });
        const shape = pen.plot(
          { left, top: cloud + 28, width: column, height: bottom - cloud - 28 },
          { x, ...heights },
        );
        const band = plane.x(REACH) - plane.x(edge.value - 0.5);
        crowd.move(time.value);
        pen.fill(plane, pen.colours.wash);
        for (const start of [left, plane.right - band]) {
          pen.fill({ left: start, top: 24, width: band, height: bottom - 24 }, pen.colours.faint, 0.4);
        }
        drawCloud(plane, crowd);
        drawShape(shape, crowd);
        const count = `${crowd.tails(edge.value).count} in the tails`;
        pen.text(count, plane.right - 5, plane.top + 11, { align: "right", size: 11, halo: true });
        if (n) grip.place(plane, plane.atY(plane.bottom - 16));
      });
      rateKey(pen, key.left, key.top, key.width, now.value ? "present rate" : "average rate so far");
      drawPace(pen.plot(side, { x: [0, END], y: [0, 56] }), crowds, time.value);
    },
    readout() {
      const [few, many] = crowds.map((crowd) => crowd.tails(edge.value));
      const pace = `Mean squared displacement (MSD): steady ${steady.msd.toFixed(0)}, fluctuating ${varied.msd.toFixed(0)}.`;
      const tails = `In the shaded tails, ${edge.value} or more sites out: ${few.count} steady and ${many.count} fluctuating beads`;
      return `${pace} ${tails}${many.count ? `, whose rate has averaged ${many.mean.toFixed(1)}` : ""}.`;
    },
    pose() {
      time.set(END);
      sketch.reveal();
    },
    probe: () => ({
      steady: [...steady.x.site],
      x: [...varied.x.site],
      y: [...varied.y.site],
      msd: varied.history,
    }),
  };
}
