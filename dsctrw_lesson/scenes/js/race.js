// N walkers race to a wall. From afar the fast rates win it; beside the wall, the advantage goes.

import { between } from "./lib/exact.js";
import { wall } from "./lib/marks.js";
import { beads, rateColour, rateKey } from "./lib/rates.js";
import { Clocks, Routes, exitAge, lanes, rateIn, redraws, timeAt } from "./lib/walkers.js";

/** @typedef {import("./lib/plot.js").Plot} Plot */
/** @typedef {{walker: number, time: number, rate: number}} Winner */

const LENGTH = 10;
const TAU = 100;
const MOST = 1000;
const LONGEST = 3; // of the winning times on view, in units of the steady crowd's mean
const NAMES = ["Steady rate", "Fluctuating rate"];
const [CLOCK, ROUTE] = [0, 1];

/** @param {number} race @param {number} crowd 0 is steady, and 1 fluctuates. @param {number} part */
const seed = (race, crowd, part) => 100 + 4 * race + 2 * crowd + part;

/**
 * Return each walker that beats all before it. The last of them below N wins the race of N.
 * @param {number} race @param {number} crowd @param {number} start
 */
function records(race, crowd, start) {
  const [clock, route] = [seed(race, crowd, CLOCK), seed(race, crowd, ROUTE)];
  /** @type {Winner[]} */
  const found = [];
  for (let walker = 0, best = Infinity; walker < MOST; walker++) {
    const first = crowd ? rateIn(clock, walker, 0) : 1;
    const age = exitAge(route, walker, -start, LENGTH - start, best < TAU ? first * best : Infinity);
    const time = crowd && age < Infinity ? timeAt(clock, walker, age, TAU) : age;
    if (time >= best) continue;
    best = time;
    found.unshift({ walker, time, rate: crowd ? rateIn(clock, walker, redraws(time, TAU)) : 1 });
  }
  return found;
}

/**
 * Return the winner's mean time, ∫ S(t)^N dt, integrated over ln t.
 * @param {number} n @param {number} start @param {number} tau
 */
function meanTime(n, start, tau) {
  const { survival } = between(LENGTH, start);
  let area = 1e-6;
  for (let t = 1e-6; t < 1e4; t *= Math.exp(0.02)) area += 0.02 * t * survival(t, tau) ** n;
  return area;
}

const digits = (/** @type {number} */ value) => `${+value.toPrecision(value < 100 ? 2 : 3)}`;

/** @param {import("./lib/stage.js").Stage} stage @param {{races?: number}} settings */
export function scene(stage, { races = 200 }) {
  /** The winners of every race in each crowd, at the present settings. @type {Winner[][]} */
  let winners = [];
  let means = [1, 1];
  let race = 0;
  // A race may last a thousandth or a hundred, so the clock counts the share of it that has been run.
  const timeOf = (/** @type {number} */ share) => share * Math.max(...winners.map((all) => all[race].time));
  const progress = stage.clock({ end: 1, seconds: 4, format: (share) => digits(timeOf(share)) });
  const n = stage.slider("n", {
    label: "walkers N",
    min: 1,
    max: MOST,
    value: 100,
    log: true,
    step: 1,
    format: String,
  });
  const start = stage.value("start", { label: "starting site", min: 1, max: LENGTH - 1, value: 5, step: 1 });
  const grip = stage.handle(start, "x");
  const lineUp = () => ({
    clocks: new Clocks(MOST, seed(race, 1, CLOCK)),
    routes: [0, 1].map((crowd) => new Routes(MOST, seed(race, crowd, ROUTE), 0.5)),
  });
  let field = lineUp();
  stage.button("Another race", () => {
    race = (race + 1) % races;
    field = lineUp();
    progress.set(0);
    progress.play();
  });

  const lane = lanes(MOST);
  const ones = new Float64Array(MOST).fill(1);
  /** The records of every race in each crowd, for each start that has been tried. @type {Winner[][][][]} */
  const books = [];
  let settled = "";

  function settle() {
    const all = Array.from({ length: races }, (_, number) => number);
    books[start.value] ??= [0, 1].map((crowd) => all.map((number) => records(number, crowd, start.value)));
    const winner = (/** @type {Winner[]} */ book) =>
      /** @type {Winner} */ (book.find(({ walker }) => walker < n.value));
    winners = books[start.value].map((crowd) => crowd.map(winner));
    means = [0, TAU].map((tau) => meanTime(n.value, start.value, tau));
  }

  /** Draw one crowd, which stops when its winner is out. @param {Plot} track @param {number} crowd */
  function drawTrack(track, crowd) {
    const { pen } = track;
    const { walker, time, rate } = winners[crowd][race];
    const t = Math.min(timeOf(progress.value), time);
    const routes = field.routes[crowd];
    routes.travel(crowd ? field.clocks.read(t, TAU) : ones.map(() => t));
    const xs = routes.shown.subarray(0, n.value).map((x) => x + start.value);
    const won = t === time;
    pen.fill(track, pen.colours.wash);
    track.line([start.value, start.value], [-1, 2], { colour: pen.colours.soft, width: 1, dash: true });
    for (const x of [0, LENGTH]) wall(track, x);
    const size = (pen.narrow ? 2.1 : 2.6) * n.value ** -0.13;
    beads(track, xs, lane, crowd ? field.clocks.rate : ones, {
      size,
      opacity: 0.85,
      only: (i) => !won || i !== walker,
    });
    pen.text(NAMES[crowd], track.left, track.top - 10, { bold: true, size: 13 });
    if (!won) return;
    const x = xs[walker] < LENGTH / 2 ? 0 : LENGTH;
    track.dot(x, lane[walker], pen.colours.ink, 10);
    track.dot(x, lane[walker], pen.colours.paper, 8.5);
    track.dot(x, lane[walker], rateColour(pen, rate), 6.5);
    pen.text(
      `${pen.narrow ? "won" : "stopped: this race was won"} at t = ${digits(time)}, rate ${digits(rate)}`,
      track.right,
      track.top - 10,
      {
        align: "right",
      },
    );
  }

  /** @param {Plot} plot */
  function drawWinners(plot) {
    const { pen } = plot;
    const title = pen.narrow ? `Winners of ${races} races` : `The winners of ${races} such races`;
    const xLabel = "winning time ÷ the steady crowd's mean";
    plot.axes({ title, xLabel, xTicks: [0, 1, 2, [LONGEST, `${LONGEST}+`]], yTicks: [] });
    plot.line([1, 1], [0, 0.72], { colour: pen.colours.soft, width: 1, dash: true });
    const ratio = (/** @type {number} */ time) => Math.min(time / means[0], LONGEST);
    winners.forEach((all, crowd) => {
      const row = 1 - crowd;
      const ys = all.map((_, number) => row + 0.1 + 0.55 * lane[number % MOST]);
      beads(
        plot,
        all.map(({ time }) => ratio(time)),
        ys,
        all.map(({ rate }) => rate),
        { least: 2.2, size: 0.9 },
      );
      const mean = ratio(means[crowd]);
      plot.line([mean, mean], [row + 0.04, row + 0.72], { width: 2.5 });
      const x = Math.max(plot.left + 85, Math.min(plot.right - 85, plot.x(mean)));
      const label = crowd ? `fluctuating: mean time ${mean.toFixed(2)}` : "steady: mean time 1";
      pen.text(label, x, plot.y(row + 0.86), { align: "center", size: 11 });
    });
  }

  return {
    height: (/** @type {number} */ width) => (width < 560 ? 500 : 444),
    /** @param {import("./lib/pen.js").Pen} pen */
    draw(pen) {
      if (settled !== `${n.value} ${start.value}`) settle();
      settled = `${n.value} ${start.value}`;
      const { width, narrow } = pen;
      const tracks = [22, 136].map((top) =>
        pen.plot({ left: 14, top, width: width - 28, height: 88 }, { x: [0, LENGTH], y: [-0.1, 1.1] }),
      );
      tracks.forEach(drawTrack);
      grip.place(tracks[1], tracks[1].atY(tracks[1].bottom + 14));
      const right = start.value <= LENGTH / 2;
      pen.text(`start on site ${start.text}`, tracks[1].x(start.value) + (right ? 17 : -17), 238, {
        bold: true,
        align: right ? "left" : "right",
      });
      const box = { left: 12, top: 284, width: width - (narrow ? 24 : 180), height: 122 };
      drawWinners(pen.plot(box, { x: [-0.03, LONGEST + 0.05], y: [0, 2] }));
      rateKey(pen, narrow ? width / 2 - 68 : width - 140, narrow ? 454 : 320, 136);
    },
    readout() {
      const ratio = means[1] / means[0];
      const rate = winners[1].reduce((sum, winner) => sum + winner.rate, 0) / races;
      const verdict =
        ratio < 0.97 ? "fluctuations help" : ratio > 1.03 ? "fluctuations hurt" : "nearly a tie";
      return (
        `Over many races, the fluctuating crowd's winner takes ${ratio.toFixed(2)} times as long ` +
        `as the steady crowd's: ${verdict}. Its winners have the mean rate ${rate.toFixed(1)}.`
      );
    },
    pose: () => progress.set(1),
    probe: () => ({
      times: winners.map((all) => all.map(({ time }) => time)),
      means,
      shown: field.routes.map((routes, crowd) => start.value + routes.shown[winners[crowd][race].walker]),
    }),
  };
}
