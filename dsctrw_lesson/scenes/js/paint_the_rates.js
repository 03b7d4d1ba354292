// The learner paints the law of the rate. Each rate gives a Gaussian, and the cloud is their sum.

import { brush } from "./lib/brush.js";
import { gaussian } from "./lib/exact.js";
import { legend, percent } from "./lib/marks.js";
import { random } from "./lib/random.js";
import { beads, rateColour } from "./lib/rates.js";
import { solve, total } from "./lib/solve.js";

/** @typedef {import("./lib/pen.js").Pen} Pen */
/** @typedef {import("./lib/plot.js").Plot} Plot */

const TIME = 100;
const REACH = 70;
const FASTEST = 8;
/** The middle of each bar. The fourth is the mean rate, 1. */
const RATES = new Float64Array(28).map((_, n) => (2 * n + 1) / 7);
const LAWS = {
  "Exponential law": (/** @type {number} */ rate) => Math.exp(-rate),
  "One rate": (/** @type {number} */ rate) => +(rate === 1),
  "Two rates": (/** @type {number} */ rate) => +(rate < 0.2 || rate === 3),
  "Heavy tail": (/** @type {number} */ rate) => (rate + 0.5) ** -2,
};

/** The cloud of the walkers with one rate. @param {number} x @param {number} rate */
const cloudOf = (x, rate) => gaussian(x, rate * TIME);
/** @param {Float64Array} shares @param {(rate: number) => number} f */
const mean = (shares, f) => total(shares.map((share, n) => share * f(RATES[n])));
/** @param {number} chance */
function odds(chance) {
  if (chance > 0.1) return percent(chance);
  return chance < 1e-9
    ? "under 1 in a billion"
    : `1 in ${(+(1 / chance).toPrecision(2)).toLocaleString("en")}`;
}

/**
 * Return the law nearest to a painting that has the mean 1. On a logarithmic axis it is the painting, tipped
 * like a seesaw. A seesaw with an empty side first gets a counterweight there.
 * @param {Float64Array} painting
 */
function balanced(painting) {
  const weights = painting.slice();
  const [slow, fast] = [-1, 1].map((side) => mean(weights, (rate) => Math.max(0, side * (rate - 1))));
  if (!slow) weights[0] = fast / (1 - RATES[0]);
  if (!fast) weights[6] = slow / (RATES[6] - 1);
  if (!total(weights)) weights[3] = 1;
  const tipped = (/** @type {number} */ slope) => weights.map((w, n) => w * Math.exp(slope * (RATES[n] - 1)));
  const shares = tipped(solve((slope) => mean(tipped(slope), (rate) => rate - 1), -60, 60));
  const all = total(shares);
  return shares.map((share) => share / all);
}

/** @param {number} width */
function layout(width) {
  /** @param {number} left @param {number} top @param {number} width @param {number} height */
  const box = (left, top, width, height) => ({ left, top, width, height });
  if (width < 560) {
    const [left, wide] = [40, width - 52];
    const [law, crowd] = [box(left, 24, wide, 130), box(left, 222, wide, 50)];
    return { law, crowd, cloud: box(left, 276, wide, 160), who: box(left, 500, wide, 48), height: 586 };
  }
  const [narrow, left] = [0.41 * width - 40, 0.41 * width + 58];
  const [law, crowd] = [box(40, 24, narrow, 200), box(left, 24, width - left - 12, 76)];
  return { law, crowd, cloud: box(left, 106, crowd.width, 264), who: box(40, 294, narrow, 76), height: 408 };
}

/** @param {import("./lib/stage.js").Stage} stage @param {{walkers?: number}} settings */
export function scene(stage, { walkers = 1500 }) {
  const painting = RATES.map(LAWS["Exponential law"]);
  let shares = painting;
  const painted = () => void (shares = balanced(painting));
  const lifted = () => painting.set(shares);
  const paint = brush(stage, painting, { label: "the law of the rate", painted, lifted });
  const probe = stage.value("x", {
    label: "the probe's position",
    min: 0,
    max: REACH - 2,
    value: 30,
    step: 1,
  });
  const grip = stage.handle(probe, "x");
  for (const [name, law] of Object.entries(LAWS)) {
    stage.button(name, () => (painting.set(RATES.map(law)), painted(), lifted()));
  }
  painted();
  lifted();

  // Each walker keeps its rank among the rates, and its luck with the steps.
  const ranks = new Float64Array(walkers).map((_, i) => (i + 0.5) / walkers);
  const luck = ranks.map(random(3).normal);
  const rows = ranks.map((rank) => 1 - (1 - rank) ** 0.4); // more room for the few fast ones
  function crowd() {
    let [bar, slower] = [0, shares[0]];
    const rates = ranks.map((rank) => {
      while (slower < rank) slower += shares[++bar];
      return RATES[bar];
    });
    return { rates, x: luck.map((z, i) => z * Math.sqrt(rates[i] * TIME)) };
  }

  const density = (/** @type {number} */ x) => mean(shares, (rate) => cloudOf(x, rate));
  const msd = () => TIME * mean(shares, (rate) => rate);
  /** Return what each rate brings to the probe, and which brings most. */
  function arrivals() {
    const parts = shares.map((share, n) => share * cloudOf(probe.value, RATES[n]));
    return { parts, best: parts.indexOf(Math.max(...parts)) };
  }

  /** @param {Plot} plot @param {number} best */
  function drawLaw(plot, best) {
    const { pen } = plot;
    pen.fill(plot, pen.colours.wash);
    plot.axes({
      title: "Share of walkers at each rate",
      xLabel: "rate λ",
      xTicks: [0, 2, 4, 6, 8],
      yTicks: [1, [1e-2, "10⁻²"], [1e-4, "10⁻⁴"]],
    });
    plot.bars(0, FASTEST, shares, (n) => rateColour(pen, RATES[n]));
    if (paint.down)
      plot.line(
        RATES,
        painting.map((height) => height || NaN),
        { dash: [2, 3] },
      );
    plot.dot(RATES[best], Math.max(shares[best], plot.ranges.y[0]), pen.colours.ink, 3.5);
    pen.text("▲", plot.x(1), plot.bottom + 8, { align: "center", size: 14 });
    pen.text("mean", plot.x(1), plot.bottom + 27, { align: "center" });
    paint.place(plot, "paint here");
  }

  /** @param {Plot} plot @param {number} best */
  function drawCloud(plot, best) {
    const { pen } = plot;
    plot.axes({
      xLabel: "position x",
      yTicks: [
        [1e-2, "10⁻²"],
        [1e-4, "10⁻⁴"],
        [1e-6, "10⁻⁶"],
      ],
    });
    /** @param {number} n @param {number} width */
    const parabola = (n, width) =>
      plot.curve((x) => shares[n] * cloudOf(x, RATES[n]), { colour: rateColour(pen, RATES[n]), width });
    const [sum, dashed] = [{ width: 2.5 }, { dash: true, width: 1.2 }];
    shares.forEach((share, n) => share && parabola(n, 0.8));
    plot.curve((x) => cloudOf(x, 1), dashed);
    plot.curve(density, sum);
    parabola(best, 3);
    plot.clip(() =>
      plot.dot(probe.value, shares[best] * cloudOf(probe.value, RATES[best]), pen.colours.ink, 3.5),
    );
    legend(pen.plot({ ...plot, width: 84 }, plot.ranges), [
      ["sum, P(x)", sum],
      ["Gaussian", dashed],
    ]);
  }

  return {
    height: (/** @type {number} */ width) => layout(width).height,
    /** @param {Pen} pen */
    draw(pen) {
      const boxes = layout(pen.width);
      const { parts, best } = arrivals();
      const { rates, x } = crowd();
      const plane = pen.plot(boxes.crowd, { x: [-REACH, REACH], y: [-0.05, 1.05] });
      const cloud = pen.plot(boxes.cloud, { x: [-REACH, REACH], y: [1e-7, 0.2], logY: true });
      const who = pen.plot(boxes.who, { x: [0, FASTEST], y: [0, 1.1 * parts[best]] });
      drawLaw(pen.plot(boxes.law, { x: [0, FASTEST], y: [1e-5, 1.5], logY: true }), best);

      pen.fill(plane, pen.colours.wash);
      beads(plane, x, rows, rates, { size: 0.8 });
      pen.text("The cloud", plane.left, plane.top - 12, { bold: true, size: 13 });
      pen.text(`MSD = ${msd().toFixed(0)}`, plane.right, plane.top - 12, {
        align: "right",
        bold: true,
        size: 13,
      });
      drawCloud(cloud, best);
      const line = { left: cloud.x(probe.value) - 0.5, top: plane.top, width: 1 };
      pen.fill({ ...line, height: cloud.bottom - plane.top }, pen.colours.ink, 0.7);
      grip.place(plane, plane.atY(plane.bottom - 8));

      who.axes({
        title: `Who is at x = ${probe.value}?`,
        xLabel: "rate λ",
        xTicks: [0, 2, 4, 6, 8],
        yTicks: [],
      });
      who.bars(0, FASTEST, parts, (n) => rateColour(pen, RATES[n]));
      who.dot(RATES[best], parts[best], pen.colours.ink, 3.5);
    },
    readout() {
      const { best } = arrivals();
      const rate = RATES[best];
      if (paint.down)
        return "The dotted line is your painting. The bars are the nearest law whose mean rate is 1: more fast walkers need more slow ones.";
      const prices = `That rate is held by ${odds(shares[best])} of all walkers, and ${odds(cloudOf(probe.value, rate))} of those are here.`;
      return `The commonest rate at x = ${probe.value} is ${rate.toFixed(1)} (the dots). ${prices}`;
    },
    probe: () => ({
      rates: [...RATES],
      shares: [...shares],
      x: [...crowd().x],
      density: density(probe.value),
      commonest: RATES[arrivals().best],
      msd: msd(),
    }),
  };
}
