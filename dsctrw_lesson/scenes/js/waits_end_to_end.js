// Waits are laid end to end. Without a mean, the longest of them keeps a large share however many there are.

import { legend, percent } from "./lib/marks.js";
import { uniformAt } from "./lib/random.js";

/** @typedef {import("./lib/pen.js").Pen} Pen */
/** @typedef {import("./lib/plot.js").Plot} Plot */

const MOST = 1000;
const ROWS = 5;
const GRIP = 30; // the wait at which the tail is held
const RAREST = 1e-4;
const COUNTS = Array.from({ length: MOST }, (_, n) => n + 1);

/**
 * Return the waits of each walker, and the share of the longest after 1, 2, … of them.
 * A wait keeps its rank when ν changes: it solves Ψ(t) = (1 + t)^−ν = u, for a fixed u.
 * @param {Float64Array[]} depths The values of −ln u. @param {number} nu
 */
function records(depths, nu) {
  const average = new Float64Array(MOST);
  const walkers = depths.map((row) => {
    const waits = row.map((depth) => Math.exp(depth / nu) - 1);
    let [sum, longest] = [0, 0];
    const shares = waits.map((wait) => (longest = Math.max(longest, wait)) / (sum += wait));
    for (let n = 0; n < MOST; n++) average[n] += shares[n] / depths.length;
    return { waits, shares };
  });
  return { nu, walkers, average };
}

/**
 * Lay n waits along a bar. While the last is being added, n is not whole.
 * @param {Pen} pen @param {import("./lib/pen.js").Box} box @param {Float64Array} all @param {number} n
 */
function drawRow(pen, box, all, n) {
  const waits = all.slice(0, Math.ceil(n)).map((wait, i) => wait * Math.min(1, n - i));
  const sum = waits.reduce((a, b) => a + b);
  const longest = Math.max(...waits);
  const { left, top, width, height } = box;
  let elapsed = 0;
  const ends = waits.map((wait) => left + (width * (elapsed += wait)) / sum);
  const long = (width * longest) / sum;
  pen.fill(box, pen.colours.jumps, 0.14);
  for (const end of ends)
    pen.fill({ left: end - 0.75, top, width: 1.5, height }, pen.colours.jumps, Math.min(1, 0.15 + 60 / n));
  const block = { left: ends[waits.indexOf(longest)] - long, width: Math.max(1.5, long - 0.75) };
  pen.fill({ ...block, top: top - 2, height: height + 4 }, pen.colours.rate);
  const style = { colour: pen.colours.rate, bold: true, size: 13 };
  pen.text(percent(longest / sum), pen.width - 2, box.top + box.height / 2, { ...style, align: "right" });
}

/** Return the lower left corner of a plot, for a legend. @param {Plot} plot @param {number} lines @param {number} width */
const corner = (plot, lines, width) =>
  plot.pen.plot({ ...plot, top: plot.bottom - 15 * lines - 6, width }, plot.ranges);

/** @param {number} width */
function layout(width) {
  const narrow = width < 560;
  const column = narrow ? width - 60 : width / 2 - 66;
  const law = { left: 40, top: 224, width: column, height: narrow ? 104 : 150 };
  const share = narrow ? { ...law, top: 394 } : { ...law, left: width / 2 + 46 };
  return { law, share, height: share.top + share.height + 38 };
}

/** @param {import("./lib/stage.js").Stage} stage @param {{walkers?: number}} settings */
export function scene(stage, { walkers = 200 }) {
  const format = (/** @type {number} */ n) => `${Math.ceil(n)}`;
  const count = stage.slider("n", {
    label: "waits n",
    min: 1,
    max: MOST,
    value: 4,
    log: true,
    step: 1,
    format,
  });
  const nu = stage.slider("nu", { label: "tail exponent ν", min: 0.3, max: 2.5, value: 0.5, step: 0.05 });
  const depths = Array.from({ length: walkers }, (_, i) =>
    new Float64Array(MOST).map((_, n) => -Math.log(uniformAt(11, i, n))),
  );
  let made = records(depths, nu.value);

  let target = 0;
  /** @param {number} more */
  function add(more) {
    target = Math.min(MOST, Math.ceil(stage.animated ? target : count.value) + more);
    if (matchMedia("(prefers-reduced-motion: reduce)").matches) count.set(target);
    else stage.animate(true);
  }
  const bars = stage.area({
    label: "the rows of waits: press Enter to add one",
    drag: (_x, _y, first) => first && add(1),
    key: (key) => ["Enter", " "].includes(key) && add(1),
  });
  const grip = stage.handle(nu, "y");
  stage.button("Add one", () => add(1));
  stage.button("Add a hundred", () => add(100));
  stage.button("Go to 1000", () => add(MOST));
  stage.button("Start again", () => (stage.animate(false), count.set(1)));

  /** @param {Plot} plot */
  function drawLaw(plot) {
    const { pen } = plot;
    plot.axes({
      title: "Chance that a wait outlasts t",
      xLabel: "time t",
      xTicks: [0.1, 1, 10, 100, 1000],
      yTicks: [1, [1e-2, "10⁻²"], [1e-4, "10⁻⁴"]],
    });
    const [solid, dashed] = [
      { colour: pen.colours.jumps, width: 2.5 },
      { dash: true, width: 1.2 },
    ];
    plot.curve((t) => 1 / (1 + t), dashed);
    plot.curve((t) => (1 + t) ** -nu.value, solid);
    legend(corner(plot, 2, 78), [
      [`ν = ${nu.text}`, solid],
      ["ν = 1", dashed],
    ]);
    // On a logarithmic axis, the height of the curve at one time is proportional to ν.
    grip.place(
      pen.plot(plot, { ...plot.ranges, y: [-Math.log(RAREST) / Math.log(1 + GRIP), 0], logY: false }),
      GRIP,
    );
  }

  /** @param {Plot} plot @param {number} n */
  function drawShares(plot, n) {
    const { rate, ink } = plot.pen.colours;
    const counts = COUNTS.slice(0, n);
    plot.axes({
      title: "The longest wait's share",
      xLabel: "number of waits n",
      xTicks: [1, 10, 100, 1000],
      yTicks: [0, [0.5, "50%"], [1, "100%"]],
    });
    for (const { shares } of made.walkers.slice(0, ROWS))
      plot.line(counts, shares, { colour: `${rate}a0`, width: 1 });
    plot.line(counts, made.average, { width: 2.5 });
    plot.dot(n, made.average[n - 1], ink, 4.5);
    legend(corner(plot, 1, 116), [[`average of ${walkers}`, { width: 2.5 }]]);
  }

  return {
    height: (/** @type {number} */ width) => layout(width).height,
    /** @param {number} seconds */
    tick(seconds) {
      // The number of waits grows by equal factors, so a hundred can be watched going in.
      count.set(
        Math.min(
          target,
          count.value + seconds * Math.max(3, Math.min(1.6 * count.value, 8 * (target - count.value))),
        ),
      );
      stage.animate(count.value < target);
    },
    /** @param {Pen} pen */
    draw(pen) {
      if (made.nu !== nu.value) made = records(depths, nu.value);
      const { law, share } = layout(pen.width);
      const n = Math.ceil(count.value);
      const rows = pen.plot(
        { left: 0, top: 28, width: pen.width - 48, height: 30 * ROWS - 8 },
        { x: [0, 1], y: [0, 1] },
      );
      const { soft, rate } = pen.colours;
      pen.text(`${n} wait${n > 1 ? "s" : ""} in each row`, 0, 12, { bold: true, size: 13 });
      pen.text("longest", pen.width - 2, 12, { align: "right", colour: rate, bold: true });
      made.walkers.slice(0, ROWS).forEach(({ waits }, row) => {
        drawRow(
          pen,
          { left: 0, top: rows.top + 30 * row, width: rows.width, height: 22 },
          waits,
          count.value,
        );
      });
      pen.text("time 0", 0, rows.bottom + 13, { colour: soft, size: 11 });
      pen.text("time of the last jump", rows.right, rows.bottom + 13, {
        align: "right",
        colour: soft,
        size: 11,
      });
      bars.place(rows);
      drawLaw(pen.plot(law, { x: [0.1, 1000], y: [RAREST, 1], logX: true, logY: true }));
      drawShares(pen.plot(share, { x: [1, MOST], y: [0, 1.02], logX: true }), n);
    },
    readout() {
      const n = Math.ceil(count.value);
      const mean = nu.value > 1 ? `${+(1 / (nu.value - 1)).toPrecision(2)}` : "infinite";
      const share = `the longest takes up ${percent(made.average[n - 1])} of the time, on average over ${walkers} walkers`;
      return `After ${n} wait${n > 1 ? "s" : ""}, ${share}. The mean wait is ${mean}.`;
    },
    pose: () => count.set(300),
    probe: () => ({
      waits: made.walkers.flatMap(({ waits }) => [...waits.slice(0, count.value)]),
      shares: made.walkers.map(({ shares }) => shares[Math.ceil(count.value) - 1]),
      average: made.average[Math.ceil(count.value) - 1],
    }),
  };
}
