// "You draw it": the learner sketches a curve on a plot, and only then sees the truth there.

const POINTS = 21;

/** @param {import("./stage.js").Stage} stage @param {boolean} revealed */
export function guess(stage, revealed) {
  /** The sketch, in the plot's units. It has no value where the learner has not been. */
  const heights = new Float64Array(POINTS).fill(NaN);
  /** @type {import("./plot.js").Plot} */
  let plot;
  let cursor = 0;
  const xAt = (/** @type {number} */ point) => plot.atX(plot.left + (plot.width * (point + 0.5)) / POINTS);

  /**
   * Draw straight from the cursor to this point, so that a quick hand leaves no gaps.
   * @param {number} point @param {number} y
   */
  function stroke(point, y) {
    point = Math.max(0, Math.min(POINTS - 1, point));
    y = plot.atY(Math.max(plot.top + 2, Math.min(plot.bottom - 2, plot.y(y))));
    const from = heights[cursor] || y;
    for (let n = point; n !== cursor; n += Math.sign(cursor - point)) {
      heights[n] = from + ((y - from) * (n - cursor)) / (point - cursor);
    }
    heights[(cursor = point)] = y;
    sketch.drawing = true;
  }

  const area = stage.area({
    label: "your guess at the shape: draw with the arrow keys, then press Enter",
    drag(x, y, first) {
      const point = Math.floor((POINTS * (plot.x(x) - plot.left)) / plot.width);
      if (first) cursor = Math.min(POINTS - 1, Math.max(0, point));
      stroke(point, y);
    },
    release: () => heights.filter(Number.isFinite).length > 0.7 * POINTS && sketch.reveal(),
    key(key) {
      const [across, up] = [
        ["ArrowLeft", "ArrowRight"],
        ["ArrowDown", "ArrowUp"],
      ].map(([less, more]) => +(key === more) - +(key === less));
      if (across || up)
        stroke(cursor + across, plot.atY(plot.y(heights[cursor] || 0) - (up * plot.height) / 10));
      else if (key === "Enter") button.focus();
      if (key === "Enter") sketch.reveal();
      return Boolean(across || up || key === "Enter");
    },
  });
  const button = stage.button("", () => sketch.reveal(!sketch.revealed));

  const sketch = {
    revealed,
    drawing: false,
    reveal(on = true) {
      if (!on) heights.fill(NaN);
      Object.assign(sketch, { revealed: on, drawing: false });
      area.element.hidden = on;
      button.textContent = on ? "Guess again" : "Show the shape";
    },
    /**
     * @param {typeof plot} where
     * @param {boolean} current Whether the plot is as it was when the sketch was made.
     */
    draw(where, current) {
      const { pen, left, top, width } = (plot = where);
      const colour = pen.colours.jumps;
      area.place(plot);
      if (!heights.some(Number.isFinite)) {
        const style = { colour, bold: true, size: 12, halo: true };
        const lines = sketch.revealed ? [] : ["Draw the histogram", "that you expect"];
        lines.forEach((words, n) =>
          pen.text(words, left + width / 2, top + 10 + 15 * n, { ...style, align: "center" }),
        );
      } else if (current) {
        plot.line(
          heights.map((_, point) => xAt(point)),
          heights,
          { colour, width: 3 },
        );
        if (!sketch.revealed) plot.dot(xAt(cursor), heights[cursor], colour, 4);
        pen.text("your guess", left + 4, top + 8, { colour, size: 11, bold: true });
      }
    },
  };
  sketch.reveal(revealed);
  return sketch;
}
