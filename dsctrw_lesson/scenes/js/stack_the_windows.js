// Each walker's windows are stacked into its clock. The stacks come to agree, and the tent rounds off.

import { gaussian } from "./lib/exact.js";
import { average, histogram } from "./lib/histogram.js";
import { legend } from "./lib/marks.js";
import { RATIOS, clockLaw, positionLaw } from "./lib/mixture.js";
import { random } from "./lib/random.js";
import { rateColour, rateKey } from "./lib/rates.js";
import { Clocks, rateIn } from "./lib/walkers.js";

/** @typedef {import("./lib/pen.js").Pen} Pen */
/** @typedef {import("./lib/plot.js").Plot} Plot */

const SEED = 1482;
const END = 200;
const TALLEST = 3;
const REACH = 5;
const Z = Array.from({ length: 101 }, (_, n) => n / 10 - REACH);

/** @param {number} width */
function layout(width) {
  const narrow = width < 560;
  const strip = { left: 24, top: 24, width: width - (narrow ? 38 : 200), height: 64 };
  const right = narrow ? width - 4 : 0.59 * width;
  const stacks = { left: 24, top: 150, width: right - 24 - 64, height: narrow ? 170 : 230 };
  const totals = { ...stacks, left: right - 58, width: 58 };
  const cloud = narrow
    ? { left: 40, top: 372, width: width - 54, height: 130 }
    : { ...stacks, left: right + 56, width: width - right - 64 };
  return { strip, stacks, totals, cloud, height: cloud.top + cloud.height + 38 };
}

/** @param {import("./lib/stage.js").Stage} stage @param {{walkers?: number}} settings */
export function scene(stage, { walkers = 4000 }) {
  const time = stage.clock({ end: END, seconds: 20 });
  const tau = stage.slider("tau", { label: "redraw time τ", min: 2, max: END, value: 10, log: true });
  const grip = stage.handle(tau, "x");
  const clocks = new Clocks(walkers, SEED);
  const luck = clocks.age.map(random(8).normal);

  /** Return the crowd as it is now: each walker's R = Λ/t, and its position after many jumps. */
  function read() {
    const t = Math.max(time.value, 1e-6); // a ratio needs some time
    const ratios = clocks.read(t, tau.value).map((age) => age / t);
    const m = clocks.windows;
    const z = ratios.map((ratio, i) => Math.sqrt(ratio) * luck[i]);
    return { t, m, ratios, z, law: clockLaw(m, 1 - (m * tau.value) / t) };
  }
  let now = read();

  /** Call `block` with the rate, the start and the length of each of a walker's windows up to time t.
   * @param {number} walker @param {number} t @param {(rate: number, start: number, length: number) => void} block
   */
  function windows(walker, t, block) {
    for (let m = 0; m * tau.value < t; m++)
      block(rateIn(SEED, walker, m), m * tau.value, Math.min(tau.value, t - m * tau.value));
  }

  /** @param {Plot} plot */
  function drawStrip(plot) {
    const { pen } = plot;
    pen.fill(plot, pen.colours.wash);
    plot.axes({ title: "The first walker's rate", xLabel: "time t", yTicks: [0, 2, 4] });
    for (const [until, opacity] of [
      [END, 0.18],
      [now.t, 1],
    ]) {
      windows(0, until, (rate, start, length) => {
        const [top, width] = [Math.max(plot.top, plot.y(rate)), plot.x(length) - plot.left];
        const block = { left: plot.x(start), top, width: width - +(width > 4), height: plot.bottom - top };
        pen.fill(block, rateColour(pen, rate), opacity);
      });
    }
    pen.fill({ left: plot.x(tau.value) - 1, top: plot.top, width: 1, height: plot.height }, pen.colours.ink);
    const side = tau.value > END / 2 ? -1 : 1;
    pen.text("τ", plot.x(tau.value) + 20 * side, plot.y(3.3), {
      align: "center",
      bold: true,
      size: 14,
      halo: true,
    });
    grip.place(plot, 3.3);
  }

  /** @param {Plot} plot */
  function drawStacks(plot) {
    const { pen } = plot;
    const columns = Math.floor(plot.width / 15);
    const width = plot.width / columns;
    plot.axes({ title: "The windows stacked: R = Λ/t", xTicks: [], yTicks: [0, 1, 2, 3] });
    plot.clip(() => {
      for (let walker = 0; walker < columns; walker++) {
        let floor = plot.bottom;
        windows(walker, now.t, (rate, _, length) => {
          const height = plot.bottom - plot.y((rate * length) / now.t);
          const block = { left: plot.left + walker * width + 1, top: (floor -= height), width: width - 3 };
          pen.fill({ ...block, height: height - Math.min(1, height / 4) }, rateColour(pen, rate));
        });
      }
    });
    plot.line([0, 1], [1, 1], { dash: true, width: 1.2 });
    pen.text("▲ first walker", plot.left + 1, plot.bottom + 12, { size: 11 });
  }

  /** Draw the histogram of the stacks' heights, on its side. @param {import("./lib/pen.js").Box} box @param {Pen} pen */
  function drawTotals(pen, box) {
    const plot = pen.plot(box, { x: [0, 1.15 * Math.max(...now.law)], y: [0, TALLEST] });
    const heights = histogram(now.ratios, 0, TALLEST, 50);
    const height = plot.height / heights.length;
    heights.forEach((density, n) => {
      const bar = {
        left: plot.left,
        top: plot.bottom - (n + 1) * height,
        width: plot.x(density) - plot.left,
      };
      pen.fill({ ...bar, height: height - 0.5 }, pen.colours.clock);
    });
    plot.line(now.law, RATIOS, { width: 1.2 });
    pen.text("histogram", plot.left + plot.width / 2, plot.bottom + 12, { align: "center", size: 11 });
  }

  /** @param {Plot} plot */
  function drawCloud(plot) {
    const { pen } = plot;
    const { position, rate } = pen.colours;
    const [dotted, dashed] = [
      { colour: rate, dash: [1.5, 3] },
      { dash: true, width: 1.2 },
    ];
    plot.axes({
      title: "The cloud",
      xLabel: "position z = x/σ",
      yTicks: [1, [1e-2, "10⁻²"], [1e-4, "10⁻⁴"]],
    });
    plot.bars(-REACH, REACH, histogram(now.z, -REACH, REACH, 25), `${position}50`);
    plot.curve((z) => Math.exp(-Math.SQRT2 * Math.abs(z)) / Math.SQRT2, dotted);
    plot.curve((z) => gaussian(z, 1), dashed);
    plot.line(
      Z,
      Z.map((z) => positionLaw(now.law, z)),
      { colour: position, width: 2.5 },
    );
    legend(pen.plot({ ...plot, top: plot.top - 21 }, plot.ranges), [
      ["Gaussian", dashed],
      ["tent", dotted],
    ]);
  }

  return {
    height: (/** @type {number} */ width) => layout(width).height,
    /** @param {Pen} pen */
    draw(pen) {
      const { strip, stacks, totals, cloud } = layout(pen.width);
      now = read();
      drawStrip(pen.plot(strip, { x: [0, END], y: [0, 4] }));
      if (!pen.narrow) rateKey(pen, pen.width - 150, 28, 146, "a window's rate");
      drawStacks(pen.plot(stacks, { x: [0, 1], y: [0, TALLEST] }));
      drawTotals(pen, totals);
      drawCloud(pen.plot(cloud, { x: [-REACH, REACH], y: [1e-5, 1], logY: true }));
    },
    readout() {
      const spread = (/** @type {Float64Array} */ values) =>
        Math.sqrt(average(walkers, (i) => (values[i] - 1) ** 2).mean).toFixed(2);
      const past = now.m
        ? `${(now.t / tau.value).toFixed(1)} windows have passed`
        : "Everyone still has their first rate";
      return `${past}. The standard deviation of the present rates is ${spread(clocks.rate)}, and that of the stacks' heights R is ${spread(now.ratios)}.`;
    },
    pose: () => time.set(75),
    probe: () => ({
      ratios: [...now.ratios],
      z: [...now.z],
      curve: { z: Z, density: Z.map((z) => positionLaw(now.law, z)) },
      law: { ratios: [...RATIOS], density: [...now.law] },
    }),
  };
}
