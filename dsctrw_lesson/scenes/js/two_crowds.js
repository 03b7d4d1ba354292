// Two crowds with the same mean rate spread at the same pace, into different shapes.

import { gaussian } from "./lib/exact.js";
import { guess } from "./lib/guess.js";
import { average } from "./lib/histogram.js";
import { legend } from "./lib/marks.js";
import { beads, rateBars, rateKey } from "./lib/rates.js";
import { Clocks, Routes } from "./lib/walkers.js";

/** @typedef {import("./lib/plot.js").Plot} Plot */

const END = 50;
const REACH = 31.5; // the sites on view, in 21 bins of three
const TIMES = Array.from({ length: 11 }, (_, n) => (n * END) / 10);

/** A crowd in a plane. Each axis is the paper's walk, and the two share a clock. */
class Crowd {
  /**
   * @param {string} title @param {number} seed
   * @param {Float64Array} pace Each walker's average rate so far.
   * @param {(t: number) => Float64Array} ages
   */
  constructor(title, seed, pace, ages) {
    this.title = title;
    this.pace = pace;
    this.ages = ages;
    this.x = new Routes(pace.length, seed);
    this.y = new Routes(pace.length, seed + 1);
    /** The MSD at each of TIMES. @type {number[]} */
    this.history = [];
  }

  get msd() {
    return average(this.pace.length, (i) => this.x.site[i] ** 2).mean;
  }

  measure() {
    this.history = TIMES.map((t) => {
      this.x.travel(this.ages(t));
      return this.msd;
    });
  }

  /** @param {number} t */
  move(t) {
    const ages = this.ages(t);
    this.x.travel(ages);
    this.y.travel(ages);
  }

  /** Return the number and the mean pace of the walkers at least this far out. @param {number} edge */
  tails(edge) {
    const far = (/** @type {number} */ i) => Math.abs(this.x.site[i]) >= edge;
    return average(this.pace.length, (i) => this.pace[i], far);
  }
}

/**
 * Lay out two columns, with the key and the MSD beside them or below.
 * @param {number} width @param {boolean} front
 */
function layout(width, front) {
  const beside = width >= 560 && !front;
  const column = Math.floor((width - (beside ? 160 : 8)) / 2);
  const cloud = Math.min(250, Math.round(1.1 * column));
  const bottom = cloud + (beside ? 142 : 112);
  const shared = { column, cloud, bottom };
  if (front)
    return { ...shared, pace: undefined, key: [width / 2 - 80, bottom + 20, 160], height: bottom + 68 };
  const pace = beside
    ? { left: width - 116, top: bottom - 190, width: 108, height: 190 }
    : { left: 26, top: bottom + 64, width: column - 34, height: 90 };
  const key = beside ? [width - 138, 30, 136] : [column + 16, bottom + 70, column - 18];
  return { ...shared, key, pace, height: pace.top + pace.height + 38 };
}

/** @param {Plot} plot @param {Crowd[]} crowds @param {number} t */
function drawPace(plot, [steady, varied], t) {
  const { pen } = plot;
  const { soft, ink } = pen.colours;
  const past = TIMES.filter((time) => time < t);
  const curve = (/** @type {Crowd} */ crowd) => [...crowd.history.slice(0, past.length), crowd.msd];
  plot.axes({ xLabel: "time t", xTicks: [0, 25, 50], yTicks: [0, 25, 50] });
  const [broad, thin] = [{ colour: `${soft}70`, width: 6 }, { colour: ink }];
  plot.line([...past, t], curve(steady), broad);
  plot.line([...past, t], curve(varied), thin);
  pen.text("MSD of x", plot.left - 20, plot.top - 10, { bold: true, size: 13 });
  legend(plot, [
    ["steady", broad],
    ["fluctuating", thin],
  ]);
}

/**
 * @param {import("./lib/stage.js").Stage} stage
 * @param {{walkers?: number, front?: boolean}} settings On the book's front page it loops, and asks nothing.
 */
export function scene(stage, { walkers = 2000, front = false }) {
  const time = stage.clock({ end: END, seconds: 9, loop: front });
  const tau = stage.slider("tau", { label: "redraw time τ", min: 0.5, max: END, value: END, log: true });
  const edge = stage.value("edge", { label: "where the tails begin", min: 2, max: 28, value: 23, step: 1 });
  const grip = stage.handle(edge, "x");
  const sketch = guess(stage, front);
  const log = stage.toggle("log", "log scale");
  const now = stage.toggle("now", "colour by the rate now");
  stage.buttons.hidden = stage.words.hidden = grip.element.hidden = front;

  const clocks = new Clocks(walkers, 1);
  const same = new Float64Array(walkers);
  const steady = new Crowd(
    "Steady rate",
    6,
    same.map(() => 1),
    (t) => same.fill(t),
  );
  const varied = new Crowd("Fluctuating rate", 4, clocks.pace, (t) => clocks.read(t, tau.value));
  const crowds = [steady, varied];
  steady.measure();
  let measured = NaN;

  /** Shade the tails, from the cloud down through its histogram. @param {Plot} plot @param {number} bottom */
  function drawTails({ pen, x, left, right, top }, bottom) {
    const width = x(REACH) - x(edge.value - 0.5);
    for (const start of [left, right - width])
      pen.fill({ left: start, top, width, height: bottom - top }, pen.colours.faint, 0.45);
  }

  /** @param {Plot} plot @param {Crowd} crowd */
  function drawCloud(plot, crowd) {
    const { pen } = plot;
    const [xs, ys] = [crowd.x.shown, crowd.y.shown];
    const rates = crowd === varied && now.value ? clocks.rate : crowd.pace;
    const size = Math.sqrt(plot.width / 290);
    const only = (/** @type {number} */ i) => Math.abs(crowd.x.site[i]) >= edge.value;
    pen.text(crowd.title, plot.left + plot.width / 2, 11, { align: "center", bold: true, size: 13 });
    beads(plot, xs, ys, rates, { size, opacity: grip.focused ? 0.13 : 0.82 });
    if (grip.focused) beads(plot, xs, ys, rates, { size: 1.3 * size, opacity: 1, only });
    const count = `${crowd.tails(edge.value).count} in the tails`;
    if (!front) pen.text(count, plot.right - 5, plot.top + 11, { align: "right", size: 11, halo: true });
  }

  /** @param {Plot} plot @param {Crowd} crowd */
  function drawShape(plot, crowd) {
    const dashed = { dash: true, width: 1.2 };
    plot.axes({ xLabel: front ? "" : "position x", xTicks: [-20, 0, 20], yTicks: [] });
    if (crowd === steady || sketch.revealed) rateBars(plot, crowd.x.site, crowd.pace, -REACH, REACH, 21);
    if (time.value >= 2) plot.curve((x) => gaussian(x, time.value), dashed);
    if (crowd === varied) return sketch.draw(plot, time.value === END);
    legend(plot, [["Gaussian", dashed]]);
    for (const share of log.value ? [0.001, 0.01, 0.1] : [0.05]) {
      const { pen, left, width } = plot;
      pen.fill({ left, top: plot.y(share), width: 2 * width + 8, height: 1 }, pen.colours.soft, 0.2);
      const label = `${100 * share}%${share > 0.01 && !pen.narrow ? " per site" : ""}`;
      pen.text(label, left + 2, plot.y(share) - 6, { size: 10, colour: pen.colours.soft });
    }
  }

  return {
    height: (/** @type {number} */ width) => layout(width, front).height,
    /** @param {import("./lib/pen.js").Pen} pen */
    draw(pen) {
      if (sketch.drawing) time.set(END);
      if (measured !== tau.value) varied.measure();
      measured = tau.value;
      const { column: width, cloud, bottom, pace, key } = layout(pen.width, front);
      const x = [-REACH, REACH];
      // A young crowd has a tall peak, so the bars are drawn on a scale that keeps it in view.
      const heights = log.value ? { y: [1e-4, 1], logY: true } : { y: [0, 0.76 / Math.sqrt(time.value + 4)] };
      crowds.forEach((crowd, n) => {
        const left = n * (width + 8);
        const plane = pen.plot(
          { left, top: 24, width, height: cloud },
          { x, y: x.map((end) => (end * cloud) / width) },
        );
        const shape = pen.plot(
          { left, top: cloud + 28, width, height: bottom - cloud - 28 },
          { x, ...heights },
        );
        crowd.move(time.value);
        pen.fill(plane, pen.colours.wash);
        if (!front) drawTails(plane, bottom);
        drawCloud(plane, crowd);
        drawShape(shape, crowd);
        if (crowd === varied) grip.place(plane, plane.atY(plane.bottom - 20));
      });
      rateKey(pen, key[0], key[1], key[2], now.value ? "rate now" : "average rate so far");
      if (pace) drawPace(pen.plot(pace, { x: [0, END], y: [0, pen.narrow ? 85 : 66] }), crowds, time.value);
    },
    readout() {
      const [few, many] = crowds.map((crowd) => crowd.tails(edge.value));
      return (
        `Mean squared displacement (MSD): steady ${steady.msd.toFixed(0)}, ` +
        `fluctuating ${varied.msd.toFixed(0)}. ` +
        `The tails, ${edge.value} or more sites to the left or right, hold ${few.count} of the steady beads ` +
        `and ${many.count} of the others.` +
        (many.count ? ` Those have averaged the rate ${many.mean.toFixed(1)}.` : "")
      );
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
