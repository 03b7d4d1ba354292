// The learner taps out jumps, and watches a belief about their rate. Then they guess a hidden rate themselves.

import { write } from "./lib/controls.js";
import { roundTicks } from "./lib/plot.js";
import { random } from "./lib/random.js";
import { solve } from "./lib/solve.js";

/** @typedef {import("./lib/pen.js").Pen} Pen */
/** @typedef {import("./lib/plot.js").Plot} Plot */

const END = 15; // seconds, with a prior mean of one jump a second
const EXAMPLE = [
  0.7, 1.2, 1.55, 1.9, 2.2, 2.6, 2.9, 3.4, 3.8, 9.6, 10.5, 11, 11.4, 12.3, 12.7, 13, 13.6, 14.1,
];

/** Return the Poisson chances of 0 to n jumps. @param {number} n @param {number} mean */
function poisson(n, mean) {
  let logChance = -mean;
  return Array.from({ length: n + 1 }, (_, k) => Math.exp(k ? (logChance += Math.log(mean / k)) : logChance));
}

/** The 5%, 25%, 75% and 95% points of the Gamma law of shape n + 1, as far as needed. @type {number[][]} */
const points = [];

/** Return the posterior after n jumps in the time δ, a Gamma law. @param {number} n @param {number} delta */
function belief(n, delta) {
  const watched = delta + 1; // the prior is worth one jump in one second
  points[n] ??= [0.05, 0.25, 0.75, 0.95].map((level) =>
    solve((u) => 1 - poisson(n, u).reduce((a, b) => a + b) - level, 0, 2 * n + 10),
  );
  return {
    mean: (n + 1) / watched,
    bounds: points[n].map((point) => point / watched),
    density: (/** @type {number} */ rate) => watched * poisson(n, rate * watched)[n],
  };
}

/** Return a rate from the prior, and its jumps. @param {number} round */
function hiddenWalker(round) {
  const dice = random(40 + round);
  const rate = dice.exponential();
  const jumps = [];
  for (let t = dice.exponential() / rate; t < END; t += dice.exponential() / rate) jumps.push(t);
  return { rate, jumps };
}

/** Return the belief through time, just before and just after each jump. @param {number[]} jumps @param {number} now */
function history(jumps, now) {
  return [0, ...jumps].flatMap((start, n) => {
    const length = (jumps[n] ?? now) - start;
    const pieces = Math.ceil(length / 0.1) + 1;
    const times = Array.from({ length: pieces + 1 }, (_, k) => start + (length * k) / pieces);
    return times.map((t) => ({ t, ...belief(n, t) }));
  });
}

/** @param {Plot} plot @param {Plot} side @param {ReturnType<typeof history>} past */
function drawBelief(plot, side, past) {
  const { position, soft } = plot.pen.colours;
  const last = past[past.length - 1];
  for (const [lo, hi] of [
    [0, 3],
    [1, 2],
  ]) {
    const edge = (/** @type {number} */ k) => past.map(({ t, bounds }) => [t, bounds[k]]);
    plot.shade([...edge(lo), ...edge(hi).reverse()], `${position}30`);
  }
  plot.line(
    past.map(({ t }) => t),
    past.map(({ mean }) => mean),
    { colour: position, width: 2.2 },
  );
  plot.line([last.t, END], [last.mean, last.mean], { colour: position, width: 1, dash: [1, 4] });
  plot.dot(last.t, last.mean, position, 4.5);
  side.axes({ xTicks: [], yTicks: [] });
  plot.pen.text("now", side.left, side.top - 12, { colour: soft });
  const rates = Array.from({ length: 241 }, (_, k) => (k * side.ranges.y[1]) / 240);
  const densities = rates.map(last.density);
  const widths = densities.map((density) => density / Math.max(1.7, 1.05 * Math.max(...densities)));
  side.shade([[0, 0], ...rates.map((rate, k) => [widths[k], rate]), [0, rates[240]]], `${position}50`);
  side.line(widths, rates, { colour: position, width: 2 });
}

/** @param {import("./lib/stage.js").Stage} stage */
export function scene(stage) {
  const time = stage.value("t", { label: "time", min: 0, max: END, value: 0 });
  const guess = stage.value("guess", { label: "your guess", min: 0, max: 4, value: 1, step: 0.05 });
  const round = stage.value("round", { label: "round", min: 0, max: 1e6, value: 0 });
  /** @type {number[]} */
  let taps = [];
  /** Whose jumps these are, and whether the belief is shown. @type {"yours" | "hidden" | "revealed"} */
  let mode = "yours";
  /** How far the learner and the belief were from each hidden rate. @type {number[][]} */
  const misses = [];
  const seen = () =>
    (mode === "yours" ? taps : hiddenWalker(round.value).jumps).filter((t) => t <= time.value);

  function tap() {
    if (mode !== "yours" || time.value === END) return;
    if (stage.animated) taps.push(time.value);
    stage.animate(true);
  }
  const pad = stage.area({
    label: "the jumps: press Space to start the watch, and again for each jump",
    drag: (_x, _y, first) => first && tap(),
    key: (key) => ["Enter", " "].includes(key) && tap(),
  });
  const grip = stage.handle(guess, "y");

  /** @param {"yours" | "hidden"} next */
  function begin(next) {
    [mode, taps] = [next, []];
    time.set(0);
    guess.set(1);
    stage.animate(mode === "hidden");
  }
  stage.button("Start again", () => (begin("yours"), pad.element.focus()));
  const cover = stage.button("", () => {
    if (mode !== "hidden") return (round.set(round.value + 1), begin("hidden"));
    mode = "revealed";
    stage.animate(false);
    const estimates = [guess.value, belief(seen().length, time.value).mean];
    misses.push(estimates.map((estimate) => Math.abs(estimate - hiddenWalker(round.value).rate)));
  });

  function invitation() {
    if (mode !== "yours") return mode === "hidden" ? "Drag to guess" : "";
    if (time.value === END) return "";
    return stage.animated ? "Each tap is a jump" : "Tap here to start";
  }

  /** @param {Plot} plot @param {number} rate @param {string} words @param {string} colour @param {number} t */
  function drawLevel(plot, rate, words, colour, t) {
    plot.line([0, END], [rate, rate], { colour, width: 2, dash: words === "your guess" });
    plot.pen.text(words, plot.x(t), plot.y(rate) - 11, { colour, bold: true, halo: true, align: "right" });
  }

  return {
    height: () => 372,
    /** @param {number} seconds */
    tick(seconds) {
      time.set(time.value + seconds);
      stage.animate(time.value < END);
    },
    /** @param {Pen} pen */
    draw(pen) {
      const { colours } = pen;
      const jumps = seen();
      const past = history(jumps, time.value);
      const truth = hiddenWalker(round.value).rate;
      const most = Math.max(4, mode === "revealed" ? 1.1 * truth : 0, ...past.map(({ mean }) => 1.3 * mean));
      const y = [0, (guess.spec.max = most)];
      const across = { left: 24, width: pen.width - (pen.narrow ? 88 : 160) };
      const code = pen.plot({ ...across, top: 24, height: 44 }, { x: [0, END], y: [0, 1] });
      const plot = pen.plot({ ...across, top: 102, height: 232 }, { x: [0, END], y });
      const side = pen.plot(
        { ...plot, left: plot.right + 12, width: pen.width - plot.right - 14 },
        { x: [0, 1], y },
      );

      pen.fill(code, colours.wash);
      pen.fill(plot, colours.wash);
      pen.text(mode === "yours" ? "One walker's jumps" : "A hidden walker's jumps", code.left, 12, {
        bold: true,
        size: 13,
      });
      pen.text(`n = ${jumps.length}`, side.left, code.y(0.5), {
        colour: colours.jumps,
        bold: true,
        size: 13,
      });
      for (const t of jumps) {
        const fresh = stage.animated ? Math.max(0, 1 - 4 * (time.value - t)) : 0;
        pen.fill({ ...code, left: code.x(t) - 1 - 3 * fresh, width: 2 + 6 * fresh }, colours.jumps);
      }
      pen.fill({ ...code, left: code.x(time.value), width: 1 }, colours.soft);
      plot.axes({
        title: "Belief about the rate λ",
        xLabel: "seconds",
        xTicks: [0, 5, 10, 15],
        yTicks: roundTicks(y, 6),
      });
      if (mode !== "hidden") drawBelief(plot, side, past);
      if (mode !== "yours") drawLevel(plot, guess.value, "your guess", colours.ink, 0.5 * END);
      if (mode === "revealed") drawLevel(plot, truth, "true rate", colours.rate, 0.98 * END);
      pen.text(invitation(), plot.left + plot.width / 2, plot.top + 26, {
        align: "center",
        size: 14,
        bold: true,
        halo: true,
        colour: colours.jumps,
      });

      pad.place(pen.plot({ ...code, height: plot.bottom - code.top }, code.ranges));
      grip.place(plot, 0.62 * END);
      pad.element.hidden = mode !== "yours";
      grip.element.hidden = mode !== "hidden";
      write(cover, mode === "hidden" ? "Reveal it" : "Guess a hidden rate");
    },
    readout() {
      const n = seen().length;
      const { mean, bounds } = belief(n, time.value);
      const record = `${n} jump${n === 1 ? "" : "s"} in ${time.value.toFixed(1)} s.`;
      if (mode === "hidden")
        return `${record} The rate was drawn from an exponential law of mean 1. Your guess is ${guess.text}.`;
      if (mode === "yours")
        return `${record} The belief has the mean ${mean.toFixed(2)}, and 90% of it lies between ${bounds[0].toFixed(2)} and ${bounds[3].toFixed(2)}.`;
      const [yours, its] = [0, 1].map((k) =>
        (misses.reduce((sum, miss) => sum + miss[k], 0) / misses.length).toFixed(2),
      );
      const rounds = `${misses.length} round${misses.length === 1 ? "" : "s"}`;
      return `The true rate is ${hiddenWalker(round.value).rate.toFixed(2)}. You guessed ${guess.text}, and the belief's mean is ${mean.toFixed(2)}. Over ${rounds}, you have missed by ${yours} on average, and it by ${its}.`;
    },
    pose() {
      begin("yours");
      taps = [...EXAMPLE];
      time.set(END);
    },
    probe() {
      const { mean, bounds, density } = belief(seen().length, time.value);
      return {
        t: time.value,
        jumps: seen(),
        truth: hiddenWalker(round.value).rate,
        mean,
        bounds,
        peak: density(mean),
      };
    },
  };
}
