// The learner draws a rate. Its area is the clock, and the clock alone says how far along its route a walker is.

import { brush } from "./lib/brush.js";
import { legend } from "./lib/marks.js";
import { solve, total } from "./lib/solve.js";
import { leg } from "./lib/walkers.js";

/** @typedef {import("./lib/pen.js").Pen} Pen */
/** @typedef {import("./lib/plot.js").Plot} Plot */

const END = 20;
const FASTEST = 4;
const SLICES = 160;
const DT = END / SLICES;
const EDGES = Array.from({ length: SLICES + 1 }, (_, n) => n * DT);
const SEED = 3235;
const dashes = (/** @type {Pen} */ pen) => ({ colour: pen.colours.soft, width: 1.2, dash: [4, 3] });

/** Return the clock at each of EDGES. @param {Float64Array} rate */
function integrate(rate) {
  let area = 0;
  return [0, ...rate.map((value) => (area += value * DT))];
}

/** Read a rising curve, which is straight between its points. @param {number[]} xs @param {number[]} ys @param {number} x */
function read(xs, ys, x) {
  const n = xs.findIndex((value, n) => n > 0 && value >= x);
  return n < 0 ? Infinity : ys[n - 1] + ((ys[n] - ys[n - 1]) * (x - xs[n - 1])) / (xs[n] - xs[n - 1]);
}

/** Return one walker's marks up to a reading, each with the site it leads to. @param {number} walker @param {number} most */
function route(walker, most) {
  const stops = [];
  for (let n = 0, mark = 0, site = 0; ; n++) {
    const next = leg(SEED, walker, n);
    if ((mark += Math.abs(next)) > most) return stops;
    stops.push({ mark, site: (site += Math.sign(next)) });
  }
}

/** Return the jumps that a clock makes of a route by time t. @param {number} walker @param {number[]} clock @param {number} t */
function jumps(walker, clock, t) {
  return route(walker, read(EDGES, clock, t)).map((stop) => ({
    ...stop,
    time: read(clock, EDGES, stop.mark),
  }));
}

/**
 * Draw a path up to time t, and return its last site.
 * @param {Plot} plot @param {ReturnType<typeof jumps>} made @param {number} t
 * @param {import("./lib/plot.js").LineStyle} style
 */
function drawPath(plot, made, t, style) {
  const times = [0, ...made.flatMap(({ time }) => [time, time]), t];
  plot.line(times, [0, 0, ...made.flatMap(({ site }) => [site, site])], style);
  return made.at(-1)?.site ?? 0;
}

/** @param {Plot} plot @param {number} x @param {number} y */
function ring(plot, x, y) {
  if (x < 0.3) return; // it would hide the axis
  plot.dot(x, y, plot.pen.colours.soft, 8.5);
  plot.dot(x, y, plot.pen.colours.paper, 7);
}

/** @param {import("./lib/stage.js").Stage} stage */
export function scene(stage) {
  const time = stage.clock({ end: END, seconds: 7 });
  const walker = stage.value("walker", { label: "walker", min: 0, max: 1e6, value: 0 });
  const rate = new Float64Array(SLICES).map(
    (_, n) =>
      0.15 + 3.2 * Math.exp(-(((n * DT - 6) / 1.9) ** 2)) + 1.3 * Math.exp(-(((n * DT - 16) / 1.2) ** 2)),
  );
  const finish = () => time.set(END);
  const pencil = brush(stage, rate, { label: "the rate", wide: 16, painted: finish });

  stage.button("Match the area", () => {
    const scaled = (/** @type {number} */ factor) =>
      rate.map((value) => Math.min(FASTEST, factor * (value + 1e-6)));
    rate.set(scaled(solve((factor) => total(scaled(factor)) * DT - END, 0, 1e7)));
    finish();
  });
  stage.button("Reverse it", () => (rate.reverse(), finish()));
  stage.button("Steady", () => (rate.fill(1), finish()));
  stage.button("Another walker", () => walker.set(walker.value + 1));

  /** @param {Plot} plot @param {number} t */
  function drawRate(plot, t) {
    const { pen } = plot;
    pen.fill(plot, pen.colours.wash);
    plot.axes({ title: "The rate λ", xTicks: [], yTicks: [0, 1, 2, 3, 4] });
    const steps = [...rate].flatMap((value, n) =>
      [n, n + 1].map((edge) => [Math.min(t, EDGES[edge]), value]),
    );
    plot.shade([[0, 0], ...steps, [t, 0]], `${pen.colours.rate}60`);
    plot.line([0, END], [1, 1], dashes(pen));
    const middles = rate.map((_, n) => (n + 0.5) * DT);
    plot.line(middles, rate, { colour: pen.colours.rate, width: 2.2 });
    pencil.place(plot, "draw here");
  }

  /** @param {Plot} plot @param {number[]} clock @param {number} t @param {number} floor The pixel that a jump falls to. */
  function drawClock(plot, clock, t, floor) {
    const { pen, left } = plot;
    const { colours } = pen;
    const now = read(EDGES, clock, t);
    plot.axes({ title: "The clock Λ", xTicks: [], yTicks: [] });
    for (const { mark } of route(walker.value, plot.ranges.y[1])) {
      const colour = mark <= now ? colours.jumps : colours.soft;
      pen.fill({ left: left - 9, top: plot.y(mark) - 0.75, width: 9, height: 1.5 }, colour);
    }
    for (let value = 0; value < plot.ranges.y[1]; value += END)
      pen.text(`${value}`, left - 12, plot.y(value), { align: "right", colour: colours.soft, size: 11 });
    const made = jumps(walker.value, clock, t);
    for (const { mark, time } of made) {
      const [x, y] = [plot.x(time), plot.y(mark)];
      pen.fill({ left, top: y - 0.5, width: x - left, height: 1 }, colours.jumps, 0.35);
      pen.fill({ left: x - 0.5, top: y, width: 1, height: plot.bottom - y }, colours.jumps, 0.35);
      pen.fill({ left: x - 0.75, top: plot.bottom, width: 1.5, height: floor - plot.bottom }, colours.jumps);
    }
    plot.line([0, END], [0, END], dashes(pen));
    ring(plot, t, t);
    pen.text("← marks", left + 5, plot.top + 8, { colour: colours.soft, size: 11, halo: true });
    plot.line(EDGES, clock, { colour: `${colours.clock}40`, width: 3 });
    plot.line([...EDGES.filter((edge) => edge < t), t], [...clock.filter((_, n) => EDGES[n] < t), now], {
      colour: colours.clock,
      width: 3,
    });
    for (const { mark, time } of made) plot.dot(time, mark, colours.jumps, 2.4);
    plot.dot(t, now, colours.clock, 5.5);
  }

  /** Return what the two walkers have done by now. */
  function state() {
    const clock = integrate(rate);
    const [yours, steady] = [clock, EDGES].map((readings) => jumps(walker.value, readings, time.value));
    return { clock, area: read(EDGES, clock, time.value), yours, steady };
  }

  return {
    height: () => 510,
    /** @param {Pen} pen */
    draw(pen) {
      const { clock, area, yours, steady } = state();
      const { colours } = pen;
      const t = time.value;
      const most = Math.max(27, 1.06 * clock[SLICES]);
      const sites = [-2, 2, ...route(walker.value, most).map(({ site }) => site)];
      /** @param {number} top @param {number} height @param {number[]} y */
      const row = (top, height, y) =>
        pen.plot({ left: 32, top, width: pen.width - 44, height }, { x: [0, END], y });
      /** @param {Plot} plot @param {string} words @param {string} colour */
      const note = (plot, words, colour) =>
        pen.text(words, plot.right, plot.top - 12, { align: "right", colour, bold: true, size: 13 });

      const top = row(24, 116, [0, FASTEST]);
      const middle = row(172, 156, [0, most]);
      const bottom = row(374, 100, [Math.min(...sites) - 1, Math.max(...sites) + 1]);
      drawRate(top, t);
      drawClock(middle, clock, t, middle.bottom + 16);
      bottom.axes({ title: "The position x", xLabel: "time t" });
      ring(bottom, t, drawPath(bottom, steady, t, dashes(pen)));
      const site = drawPath(bottom, yours, t, { colour: colours.position, width: 2.2 });
      bottom.dot(t, site, colours.position, 5.5);
      note(top, `area ${area.toFixed(1)}`, colours.rate);
      note(middle, `${yours.length} jump${yours.length === 1 ? "" : "s"}`, colours.jumps);
      legend(row(bottom.top - 21, 20, [0, 1]), [["steady walker", dashes(pen)]]);
    },
    readout() {
      const { area, yours, steady } = state();
      /** @param {number} reading @param {typeof yours} made */
      const told = (reading, made) =>
        `clock ${reading.toFixed(1)}, ${made.length} jump${made.length === 1 ? "" : "s"}, at x\u00a0=\u00a0${made.at(-1)?.site ?? 0}`.replace(
          "-",
          "−",
        );
      const same = time.value > 0 && Math.abs(area - time.value) < 1e-6 ? " Same area, same site." : "";
      return `Your walker: ${told(area, yours)}. The steady one: ${told(time.value, steady)}.${same}`;
    },
    pose: finish,
    probe: () => ({ rate: [...rate], ...state() }),
  };
}
