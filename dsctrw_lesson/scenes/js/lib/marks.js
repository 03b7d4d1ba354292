// Small things that several of the crowds draw.

/** @typedef {import("./plot.js").Plot} Plot */

/** Draw a wall across a plot: amber if it absorbs, and dark if it reflects. @param {Plot} plot @param {number} x */
export function wall(plot, x, absorbs = true) {
  const { pen, top, height } = plot;
  pen.fill({ left: plot.x(x) - 2, top, width: 4, height }, absorbs ? pen.colours.exit : pen.colours.ink);
}

/** Name the lines of a plot, in its upper right corner. @param {Plot} plot @param {[string, import("./plot.js").LineStyle][]} entries */
export function legend(plot, entries) {
  const { pen, right, top } = plot;
  entries.forEach(([label, style], row) => {
    const box = { left: right - 24, top: top + 2 + 15 * row, width: 22, height: 14 };
    pen.plot(box, { x: [0, 1], y: [-1, 1] }).line([0, 1], [0, 0], style);
    pen.text(label, box.left - 5, box.top + 7, { align: "right", size: 11, halo: true });
  });
}

/** Go from 0 to 1 as `share` does, starting and stopping gently. @param {number} share */
export function ease(share) {
  const held = Math.max(0, Math.min(1, share));
  return held * held * (3 - 2 * held);
}

/** @param {number} share */
export function percent(share) {
  return `${(100 * share).toFixed(0)}%`;
}
