// Walkers leave an interval, and pile into the histogram of their exit times. Each redraw jolts the flow.

import { between } from "./lib/exact.js";
import { average, histogram } from "./lib/histogram.js";
import { ease, legend, percent, wall } from "./lib/marks.js";
import { beads, rateColour, rateKey } from "./lib/rates.js";
import { Clocks, Routes, exitAge, lanes, rateIn, redraws, timeAt } from "./lib/walkers.js";

/** @typedef {import("./lib/plot.js").Plot} Plot */

const END = 80;
const HALF = 5; // the paper's interval: sites 0 to 10, and a start in the middle
const DRAWN = 2000; // the bars need a crowd ten times as large to show a jump clearly
const FLIGHT = 2.5; // the time that a bead takes to fall from the wall to its bar
const [CLOCK, ROUTE] = [27, 28];
const exact = between(2 * HALF, HALF);

/** @param {import("./lib/stage.js").Stage} stage @param {{walkers?: number}} settings */
export function scene(stage, { walkers = 10 * DRAWN }) {
  const time = stage.clock({ end: END, seconds: 24 });
  const tau = stage.value("tau", { label: "redraw time τ", min: 2, max: 70, value: 20, step: 1 });
  const grip = stage.handle(tau, "x");
  /** @param {number} after */
  const stopAtRedraw = (after) => {
    time.pause();
    time.set(tau.value + after);
  };
  stage.button("Just before t = τ", () => stopAtRedraw(0));
  stage.button("Just after", () => stopAtRedraw(1e-6));

  const clocks = new Clocks(walkers, CLOCK);
  const routes = new Routes(walkers, ROUTE, 0.62);
  const lane = lanes(DRAWN);
  // The age at which a walker leaves belongs to its route. Only the time at which it gets there depends on τ.
  const last = clocks.age.map((_, i) => exitAge(ROUTE, i, -HALF, HALF));
  const [ages, exits, exitRates] = [0, 1, 2].map(() => new Float64Array(walkers));
  let flow = histogram([], 0, END, END);
  let colours = [""];
  let timed = "";
  const inside = (/** @type {number} */ i) => exits[i] > time.value;
  const atDoor = (/** @type {number} */ i) => inside(i) && Math.abs(routes.site[i]) === HALF - 1;

  /** @param {import("./lib/pen.js").Pen} pen */
  function timeExits(pen) {
    for (let i = 0; i < walkers; i++) {
      exits[i] = timeAt(CLOCK, i, last[i], tau.value);
      exitRates[i] = rateIn(CLOCK, i, redraws(exits[i], tau.value));
    }
    flow = histogram(exits, 0, END, END);
    const weighted = histogram(exits, 0, END, END, exitRates);
    colours = Array.from(flow, (height, bar) => rateColour(pen, weighted[bar] / height));
  }

  /** @param {Plot} tank */
  function drawTank(tank) {
    const { pen, top, height } = tank;
    pen.fill(tank, pen.colours.wash);
    for (const side of [-1, 1]) {
      const door = side * (HALF - 1);
      pen.fill(
        { left: tank.x(door - 0.5), top, width: tank.x(1) - tank.x(0), height },
        pen.colours.exit,
        0.16,
      );
      wall(tank, side * HALF);
      pen.text("door", tank.x(door), top - 9, { align: "center", size: 11, colour: pen.colours.soft });
    }
    for (let x = -HALF; x <= HALF; x++) {
      pen.text(`${x + HALF}`, tank.x(x), tank.bottom + 9, {
        align: "center",
        size: 11,
        colour: pen.colours.soft,
      });
    }
    const title = `${percent(average(walkers, (i) => +inside(i)).mean)} still inside`;
    pen.text(title, tank.x(0), top - 11, { align: "center", bold: true, size: 13 });
    const xs = routes.shown.subarray(0, DRAWN);
    beads(tank, xs, lane, clocks.rate, { only: inside, size: pen.narrow ? 0.9 : 1.15 });
  }

  /** @param {Plot} pile */
  function drawPile(pile) {
    const { pen } = pile;
    const t = time.value;
    const steady = { colour: pen.colours.soft, dash: true, width: 1.2 };
    pile.axes({ xLabel: "exit time", yLabel: "exits per unit time", yTicks: [0, 0.02, 0.04] });
    pile.bars(
      0,
      END,
      flow.map((height, bar) => height * Math.max(0, Math.min(1, t - bar))),
      (bar) => colours[bar],
    );
    pile.curve((u) => exact.density(u, 0), steady);
    const times = [];
    for (let m = 0; m * tau.value < END; m++) {
      if (m)
        pen.fill(
          { left: pile.x(m * tau.value), top: pile.top, width: 1, height: pile.height },
          pen.colours.soft,
          m > 1 ? 0.25 : 1,
        );
      for (
        let u = m * tau.value + 1e-6;
        u < Math.min(t, (m + 1) * tau.value) + 0.25 && m * tau.value < t;
        u += 0.25
      ) {
        times.push(Math.min(u, t, (m + 1) * tau.value));
      }
    }
    pile.line(
      times,
      times.map((u) => exact.density(u, tau.value)),
    );
    pile.dot(t, Math.max(0, exact.density(t, tau.value)), pen.colours.ink, 3.5);
    legend(pile, [
      ["fluctuating", {}],
      ["steady", steady],
    ]);
    grip.place(pile, pile.atY(pile.top - 4));
    const [align, gap] =
      tau.value < END / 2 ? /** @type {const} */ (["left", 16]) : /** @type {const} */ (["right", -16]);
    pen.text(`redraw time τ = ${tau.text}`, pile.x(tau.value) + gap, pile.top - 6, { align, bold: true });
  }

  /**
   * Draw those who have just left, on their way from the wall to their bar.
   * @param {Plot} tank @param {Plot} pile
   */
  function drawFalling(tank, pile) {
    const { pen } = tank;
    const [xs, ys, rates] = /** @type {number[][]} */ ([[], [], []]);
    for (let i = 0; i < DRAWN; i++) {
      const share = (time.value - exits[i]) / FLIGHT;
      if (share < 0 || share > 1) continue;
      const [x, y] = [tank.x(routes.shown[i]), tank.y(lane[i])];
      xs.push(x + (pile.x(exits[i]) - x) * ease(2 * share - 1));
      ys.push(y + (pile.y(flow[Math.floor(exits[i])]) - y) * ease(1.3 * share));
      rates.push(exitRates[i]);
    }
    const { width, height } = pen;
    const canvas = pen.plot({ left: 0, top: 0, width, height }, { x: [0, width], y: [height, 0] });
    beads(canvas, xs, ys, rates, { opacity: 0.55, size: 0.8 });
  }

  const meanRate = (/** @type {typeof inside} */ among) =>
    average(walkers, (i) => clocks.rate[i], among).mean;
  return {
    height: (/** @type {number} */ width) => (width < 560 ? 462 : 424),
    /** @param {import("./lib/pen.js").Pen} pen */
    draw(pen) {
      if (timed !== `${tau.value} ${pen.dark}`) timeExits(pen);
      timed = `${tau.value} ${pen.dark}`;
      clocks.read(time.value, tau.value);
      for (let i = 0; i < walkers; i++) ages[i] = Math.min(clocks.age[i], last[i] + 1e-9);
      routes.travel(ages);
      const { width, narrow } = pen;
      const box = {
        left: narrow ? 12 : 52,
        top: 24,
        width: width - (narrow ? 24 : 212),
        height: narrow ? 170 : 186,
      };
      const tank = pen.plot(box, { x: [-HALF, HALF], y: [-0.03, 1.03] });
      const pile = pen.plot(
        { left: 52, top: pen.height - 166, width: width - 62, height: 128 },
        { x: [0, END], y: [0, 0.042] },
      );
      drawTank(tank);
      drawPile(pile);
      if (time.playing) drawFalling(tank, pile);
      const [left, top] = narrow ? [8, 218] : [width - 138, 24];
      rateKey(pen, left, top, 134, "rate now");
      /** @type {[string, number][]} */
      const gauges = [
        ["all inside", meanRate(inside)],
        ["at the door", meanRate(atDoor)],
      ];
      const [x, y] = narrow ? [width - 146, 225] : [left, 130];
      pen.text("mean rate of", x, y, { colour: pen.colours.soft });
      gauges.forEach(([who, rate], row) => {
        pen.text(who, x, y + 18 * (row + 1));
        pen.text(rate ? rate.toFixed(2) : "–", x + 134, y + 18 * (row + 1), {
          align: "right",
          bold: true,
          size: 14,
        });
      });
    },
    readout() {
      const door = meanRate(atDoor);
      if (!door)
        return "All start on site 5. To leave, a walker must reach the door, on site 1 or 9, and step out.";
      const m = redraws(time.value, tau.value);
      if (m && time.value - m * tau.value < 0.01) {
        const jump = exact.density(time.value, tau.value) / exact.density(m * tau.value, tau.value);
        return (
          "The rates have just been redrawn, and nobody has moved. " +
          `The flow of exits has jumped ${jump > 1 ? "up" : "down"}, by the factor ${jump.toFixed(2)}.`
        );
      }
      return (
        `Only those at the door can leave with their next hop. Their mean rate is ${door.toFixed(2)}, ` +
        `and that of all the survivors is ${meanRate(inside).toFixed(2)}. A redraw would reset both to 1.`
      );
    },
    pose: () => time.set(55),
    probe: () => ({
      exits: [...exits],
      sites: [...routes.site.filter((_, i) => inside(i))].map((x) => x + HALF),
      doorRates: [...clocks.rate.filter((_, i) => atDoor(i))],
      density: exact.density(time.value, tau.value),
      steady: exact.density(time.value, 0),
    }),
  };
}
