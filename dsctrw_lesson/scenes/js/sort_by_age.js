// Walkers in the plane of position and age. Each slice of one age is Gaussian, and their blend is the tent.

import { gaussian } from "./lib/exact.js";
import { average } from "./lib/histogram.js";
import { ease, legend, percent } from "./lib/marks.js";
import { beads, rateBars, rateKey } from "./lib/rates.js";
import { Clocks, Routes } from "./lib/walkers.js";

/** @typedef {import("./lib/plot.js").Plot} Plot */

const END = 50;
const OLDEST = 200;
const REACH = 37.5; // the sites on view, in 25 bins of three
const THICKNESS = 0.2; // a slice holds the ages within this share of its own
const DRAWN = 2000; // the bars need a crowd six times as large to fill a thin slice

/** Put the histogram beside the plane, or under it. @param {number} width */
function layout(width) {
  if (width < 560) {
    const column = { left: 52, width: width - 56 };
    return {
      upper: { ...column, top: 58, height: 240 },
      lower: { ...column, top: 364, height: 120 },
      height: 522,
    };
  }
  const upper = { left: 52, top: 8, width: 0.56 * width - 52, height: 330 };
  return {
    upper,
    lower: { left: 0.56 * width + 62, top: 108, width: 0.44 * width - 66, height: 230 },
    height: 376,
  };
}

/** @param {import("./lib/stage.js").Stage} stage @param {{walkers?: number}} settings */
export function scene(stage, { walkers = 6 * DRAWN }) {
  const time = stage.clock({ end: END, seconds: 7 });
  const tau = stage.slider("tau", { label: "redraw time τ", min: 1, max: END, value: END, log: true });
  const age = stage.value("age", { label: "age of the slice", min: 4, max: 160, value: 30, step: 2 });
  const fallen = stage.value("fallen", { label: "collapse", min: 0, max: 1, value: 0 });
  const grip = stage.handle(age, "y");
  let falling = false;
  const button = stage.button("", () => {
    falling = !falling;
    if (matchMedia("(prefers-reduced-motion: reduce)").matches) fallen.set(+falling);
    else stage.animate(true);
  });

  const clocks = new Clocks(walkers, 21);
  const routes = new Routes(walkers, 22);
  const heights = new Float64Array(DRAWN);
  const inSlice = (/** @type {number} */ i) => Math.abs(clocks.age[i] - age.value) <= THICKNESS * age.value;
  const chosen = (/** @type {number} */ i) => fallen.value > 0.5 || inSlice(i);
  const group = () => average(walkers, (i) => clocks.age[i], chosen);

  /** Let each bead fall towards its place in a heap, on top of the older ones at its site. */
  function collapse() {
    const order = Array.from(heights.keys()).sort((i, j) => clocks.age[j] - clocks.age[i]);
    const below = new Float64Array(2 * REACH);
    const tallest = (0.75 * DRAWN) / Math.sqrt(time.value + 0.5); // the tip of the tent
    for (const i of order) {
      const place = (OLDEST * below[routes.site[i] + REACH - 0.5]++) / tallest || 0;
      heights[i] += (place - heights[i]) * ease(fallen.value);
    }
  }

  /** @param {Plot} plane */
  function drawPlane(plane) {
    const { pen, left, width } = plane;
    const sorted = fallen.value === 0;
    const xs = routes.shown.subarray(0, DRAWN);
    const size = pen.narrow ? 0.85 : 0.95;
    heights.set(clocks.age.subarray(0, DRAWN));
    if (!sorted) collapse();
    pen.fill(plane, pen.colours.wash);
    plane.axes({
      yLabel: sorted ? "age Λ: the walker's own clock" : "a heap, with the oldest at the bottom",
      xLabel: "position x",
      yTicks: sorted ? undefined : [],
    });
    if (sorted) {
      const [top, bottom] = [1, -1].map((side) => plane.y(age.value * (1 + side * THICKNESS)));
      pen.fill({ left, top, width, height: bottom - top }, pen.colours.clock, 0.22);
    }
    beads(plane, xs, heights, clocks.pace, {
      size,
      opacity: 0.5 + 0.35 * fallen.value,
      only: (i) => !sorted || !inSlice(i),
    });
    if (sorted) beads(plane, xs, heights, clocks.pace, { size, opacity: 1, only: inSlice });
    grip.place(plane, plane.atX(plane.right - 20));
    grip.element.hidden = !sorted;
  }

  /** @param {Plot} plot */
  function drawShape(plot) {
    const { pen } = plot;
    const { count, mean } = group();
    const dashed = { dash: true };
    const [from, to] = [-1, 1].map((side) => Math.round(age.value * (1 + side * THICKNESS)));
    const title = fallen.value > 0.5 ? "All ages together" : `The slice: ages ${from} to ${to}`;
    plot.axes({
      title,
      xLabel: "position x",
      yLabel: pen.narrow ? "per site (log)" : "share per site (log scale)",
      yTicks: [
        [1e-3, "10⁻³"],
        [1e-2, "10⁻²"],
        [0.1, "10⁻¹"],
      ],
    });
    if (!count) return;
    const [sites, paces] = [new Float64Array(count), new Float64Array(count)];
    for (let i = 0, n = 0; i < walkers; i++) {
      if (!chosen(i)) continue;
      sites[n] = routes.site[i];
      paces[n++] = clocks.pace[i];
    }
    rateBars(plot, sites, paces, -REACH, REACH, 25);
    plot.curve((x) => gaussian(x, mean), dashed);
    legend(plot, [["Gaussian", dashed]]);
  }

  return {
    height: (/** @type {number} */ width) => layout(width).height,
    /** @param {import("./lib/pen.js").Pen} pen */
    draw(pen) {
      routes.travel(clocks.read(time.value, tau.value));
      const { upper, lower } = layout(pen.width);
      const x = [-REACH, REACH];
      drawPlane(pen.plot(upper, { x, y: [0, OLDEST] }));
      drawShape(pen.plot(lower, { x, y: [1e-4, 0.4], logY: true }));
      rateKey(pen, pen.width - 140, 4, 136, "average rate so far");
      button.textContent = falling ? "Sort by age again" : "Collapse all ages";
    },
    /** @param {number} seconds */
    tick(seconds) {
      fallen.set(fallen.value + (falling ? seconds : -seconds) / 1.6);
      stage.animate(fallen.value !== +falling);
    },
    readout() {
      const { count, mean } = group();
      if (!count) return "No walker has this age now. Move the slice, or let time run.";
      const [second, fourth] = [2, 4].map((n) => average(walkers, (i) => routes.site[i] ** n, chosen).mean);
      const share = count < walkers / 100 ? "under 1%" : percent(count / walkers);
      const who =
        fallen.value > 0.5 ? "The whole crowd has" : `The slice holds ${share} of the crowd, and has`;
      const verdict =
        fourth / second ** 2 > 3.5
          ? "Its peak is sharper than a Gaussian's, and its tails are wider."
          : "Its shape is close to a Gaussian.";
      const words = `${who} the mean age ${mean.toFixed(0)} and the MSD ${second.toFixed(0)}.`;
      return count < 250 || mean < 3.5 ? words : `${words} ${verdict}`;
    },
    pose() {
      time.set(END);
      age.set(70);
    },
    probe: () => ({
      x: [...routes.site],
      ages: [...clocks.age],
      slice: [...routes.site.filter((_, i) => inSlice(i))],
    }),
  };
}
