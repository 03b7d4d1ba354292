// Stripes fade in two crowds. The contrast that is left is the transform P̂(k, t) of Eq. 2.

import { transform } from "./lib/exact.js";
import { average } from "./lib/histogram.js";
import { legend, percent } from "./lib/marks.js";
import { random } from "./lib/random.js";
import { beads, rateKey } from "./lib/rates.js";
import { Clocks, Routes, lanes } from "./lib/walkers.js";

/** @typedef {import("./lib/plot.js").Plot} Plot */

const END = 50;
const DRAWN = 2500; // a faint contrast needs a larger crowd to be measured
const VIEW = [-8, 56];
const SPAN = VIEW[1] - VIEW[0];

/** A crowd that starts with a density in proportion to 1 + cos kx, on a ring of a whole number of stripes. */
class Stripes {
  /** @param {number} size @param {number} seed */
  constructor(size, seed) {
    const { uniform } = random(seed + 1);
    this.routes = new Routes(size, seed, 0);
    this.x = new Float64Array(size);
    this.stripe = this.x.map(uniform);
    // Half of the phase has the density cos², as the arcsine of a coordinate in a disc does.
    this.phase = this.x.map(
      () => Math.asin(Math.sqrt(uniform()) * Math.cos(2 * Math.PI * uniform())) / Math.PI,
    );
    this.start = new Float64Array(size);
    this.contrast = 1;
  }

  /** @param {ArrayLike<number>} ages @param {number} wavelength */
  move(ages, wavelength) {
    const { x, start, stripe, phase, routes } = this;
    const stripes = Math.ceil(SPAN / wavelength);
    const ring = stripes * wavelength;
    routes.travel(ages);
    for (let i = 0; i < x.length; i++) {
      start[i] = wavelength * (Math.floor(stripe[i] * stripes) + phase[i]);
      const along = start[i] + routes.shown[i] - VIEW[0];
      x[i] = VIEW[0] + along - ring * Math.floor(along / ring);
    }
    this.contrast = average(x.length, (i) => Math.cos((2 * Math.PI * routes.site[i]) / wavelength)).mean;
  }
}

/** @param {import("./lib/stage.js").Stage} stage @param {{walkers?: number}} settings */
export function scene(stage, { walkers = 4 * DRAWN }) {
  const time = stage.clock({ end: END, seconds: 16 });
  const tau = stage.slider("tau", { label: "redraw time τ", min: 0.5, max: END, value: END, log: true });
  const wavelength = stage.value("wavelength", {
    label: "wavelength",
    min: 6,
    max: 32,
    value: 14,
    step: 0.5,
  });
  const grip = stage.handle(wavelength, "x");

  const clocks = new Clocks(walkers, 31);
  const [steady, varied] = [32, 34].map((seed) => new Stripes(walkers, seed));
  const lane = lanes(DRAWN);
  // These lanes are evenly spread too, with the slowest at the bottom.
  const rank = clocks.rate.map((first) => 1 - Math.exp(-first));
  const [same, ones] = [0, 1].map((value) => new Float64Array(walkers).fill(value));
  const s = () => 1 - Math.cos((2 * Math.PI) / wavelength.value);

  /** @param {Plot} band @param {string} title @param {Stripes} crowd @param {Float64Array} rates */
  function drawBand(band, title, crowd, rates) {
    const { pen } = band;
    pen.fill(band, pen.colours.wash);
    beads(band, crowd.x.subarray(0, DRAWN), crowd === steady ? lane : rank, rates, {
      size: pen.narrow ? 0.65 : 0.9,
      least: 2,
      opacity: 0.8,
    });
    pen.text(title, band.left, band.top - 10, { bold: true, size: 13 });
    const left = `contrast ${percent(Math.max(0, crowd.contrast))}`;
    pen.text(left, band.right, band.top - 10, { align: "right", colour: pen.colours.soft });
  }

  /** Measure one wavelength, under the lower band. @param {Plot} band */
  function drawRuler(band) {
    const { pen, bottom } = band;
    const [from, to] = [band.x(0), band.x(wavelength.value)];
    pen.fill({ left: from, top: bottom + 15, width: to - from, height: 2 }, pen.colours.ink);
    for (const left of [from, to])
      pen.fill({ left: left - 1, top: bottom + 2, width: 2, height: 20 }, pen.colours.ink);
    pen.text(`${pen.narrow ? "" : "wavelength: "}${wavelength.text} sites`, to + 17, bottom + 16, {
      bold: true,
    });
    grip.place(band, band.atY(bottom + 16));
  }

  /** @param {Plot} plot */
  function drawContrast(plot) {
    const { soft, ink } = plot.pen.colours;
    const t = time.value;
    const styles = [
      { colour: soft, dash: true },
      { colour: ink, width: 2 },
    ];
    const times = Array.from({ length: 151 }, (_, n) => (t * n) / 150);
    plot.axes({ xLabel: "time t", yLabel: "contrast", yTicks: [0, 0.5, 1] });
    for (let redraw = tau.value; redraw < END && tau.value >= 4; redraw += tau.value) {
      plot.pen.fill({ left: plot.x(redraw), top: plot.top, width: 1, height: plot.height }, soft, 0.3);
      if (redraw === tau.value && redraw < END / 2)
        plot.pen.text("redraw", plot.x(redraw) + 3, plot.top - 4, { colour: soft, size: 11 });
    }
    [steady, varied].forEach((crowd, n) => {
      plot.line(
        times,
        times.map((u) => transform(s(), u, n * tau.value)),
        styles[n],
      );
      plot.dot(t, Math.max(0, crowd.contrast), styles[n].colour, 4.5);
    });
    legend(plot, [
      ["fluctuating", styles[1]],
      ["steady", styles[0]],
    ]);
  }

  return {
    height: (/** @type {number} */ width) => (width < 560 ? 490 : 452),
    /** @param {import("./lib/pen.js").Pen} pen */
    draw(pen) {
      const { width, narrow } = pen;
      steady.move(same.fill(time.value), wavelength.value);
      varied.move(clocks.read(time.value, tau.value), wavelength.value);
      const [upper, lower] = [22, 152].map((top) =>
        pen.plot({ left: 0, top, width, height: 104 }, { x: VIEW, y: [-0.02, 1.02] }),
      );
      drawBand(upper, "Steady rate", steady, ones);
      drawBand(
        lower,
        narrow ? "Fluctuating rate" : "Fluctuating rate, sorted by the first rate drawn",
        varied,
        clocks.rate,
      );
      drawRuler(lower);
      const box = { left: 52, top: 300, width: width - (narrow ? 62 : 222), height: narrow ? 104 : 114 };
      drawContrast(pen.plot(box, { x: [0, END], y: [0, 1.05] }));
      rateKey(pen, narrow ? width / 2 - 68 : width - 140, narrow ? 444 : 320, 136, "rate now");
    },
    readout() {
      const [even, uneven] = [steady, varied].map((crowd) => percent(Math.max(0, crowd.contrast)));
      return (
        `A jump by every walker would remove ${(100 * s()).toPrecision(2)}% of the contrast. So far, the ` +
        `steady crowd has ${even} left, and the fluctuating one ${uneven}.`
      );
    },
    pose: () => time.set(24),
    probe: () => ({
      steady: [...steady.start.map((x, i) => x + steady.routes.site[i])],
      x: [...varied.start.map((x, i) => x + varied.routes.site[i])],
      contrast: varied.contrast,
      exact: transform(s(), time.value, tau.value),
    }),
  };
}
