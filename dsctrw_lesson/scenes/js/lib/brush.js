// A row of heights that the learner paints on a plot, with a pointer or with the arrow keys.

/** @typedef {import("./plot.js").Plot} Plot */

/**
 * @param {import("./stage.js").Stage} stage
 * @param {Float64Array} heights In the plot's units, and equally spaced across it. Its floor counts as 0.
 * @param {{label: string, wide?: number, painted?: () => void, lifted?: () => void}} options
 *   A key moves `wide` heights at once.
 */
export function brush(stage, heights, { label, wide = 1, painted, lifted }) {
  /** @type {Plot} */
  let plot;
  let cursor = 0;
  let last = 0; // the pixel at which the cursor was last painted
  const inRow = (/** @type {number} */ n) => Math.max(0, Math.min(heights.length - 1, Math.floor(n)));
  const pixel = (/** @type {number} */ y) => Math.max(plot.top, Math.min(plot.bottom, plot.y(y)));
  const first = () => cursor - (cursor % wide);

  /** @param {number} n @param {number} to A pixel. */
  function put(n, to) {
    heights[n] = to > plot.bottom - 3 ? 0 : plot.atY(Math.max(plot.top, to));
  }

  const area = stage.area({
    label: `${label}: left and right choose a place, up and down change its height`,
    drag(x, y, begins) {
      const [n, to] = [inRow((heights.length * (plot.x(x) - plot.left)) / plot.width), pixel(y)];
      // Fill in what a quick hand has skipped.
      for (let m = n; !begins && m !== cursor; m += Math.sign(cursor - n)) {
        put(m, last + ((to - last) * (m - cursor)) / (n - cursor));
      }
      put((cursor = n), (last = to));
      tool.down = tool.used = true;
      painted?.();
    },
    release() {
      tool.down = false;
      lifted?.();
    },
    key(key) {
      const across = +(key === "ArrowRight") - +(key === "ArrowLeft");
      const up = +(key === "ArrowUp") - +(key === "ArrowDown");
      cursor = inRow(cursor + across * wide);
      if (up) {
        const to = pixel(heights[cursor]) - (up * plot.height) / 8;
        for (let n = first(); n < first() + wide; n++) put(n, to);
        tool.used = true;
        painted?.();
        lifted?.();
      }
      return Boolean(across || up);
    },
  });

  const tool = {
    /** Whether a stroke is under way. */
    down: false,
    used: false,
    /** Cover a plot, and show where the keys would act. @param {Plot} where @param {string} invitation */
    place(where, invitation) {
      const { pen, left, right, top, width, height } = (plot = where);
      const share = width / heights.length;
      area.place(plot);
      if (area.element.matches(":focus-visible"))
        pen.fill({ left: left + first() * share, top, width: wide * share, height }, pen.colours.ink, 0.15);
      if (!tool.used) pen.text(`✎ ${invitation}`, right - 8, top + 13, { align: "right", halo: true });
    },
  };
  return tool;
}
