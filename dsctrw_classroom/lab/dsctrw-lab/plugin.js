// What the course changes in how JupyterLab runs cells and takes keys, both installed and in the browser edition.

/** @typedef {any} Lab one of JupyterLab's own objects */
/** @typedef {{until: number, told?: boolean}} Hold until when Shift+Enter waits in the next cell */

const PAUSE = 1500; // ms without Shift+Enter, after a figure has come, before that key goes on
const HELD = "Here is a figure to try. After a short pause, Shift+Enter goes on again.";
/** @type {Record<string, number>} */
const MOVES = { ArrowDown: 1, j: 1, ArrowUp: -1, k: -1 };

/** @type {WeakMap<Lab, Hold>} for each cell that was run */
const holds = new WeakMap();

/** Return the place of a slider or a scene among a cell's outputs, live or stored, or -1. @param {Lab} cell */
const figureIn = (cell) =>
  cell.model.outputs
    .toJSON()
    .findIndex((/** @type {Lab} */ output) => /^(Live figure|Scene): /.test(output.data?.["text/plain"]));

/**
 * Shift+Enter scrolls on before the output comes. Keep a new figure in view as it grows, until the learner moves.
 * @param {Lab} cell
 * @param {Hold} hold
 */
function reveal(cell, hold) {
  const notebook = cell.parent;
  const observer = new ResizeObserver(() => {
    if (![0, 1].includes(notebook.activeCellIndex - notebook.widgets.indexOf(cell))) return moved.abort();
    hold.until = performance.now() + PAUSE;
    cell.outputArea.widgets[figureIn(cell)]?.node.scrollIntoView({ block: "nearest" });
  });
  observer.observe(cell.outputArea.node);
  const moved = new AbortController();
  moved.signal.onabort = () => observer.disconnect();
  const notice = (/** @type {Lab} */ { key }) => key === "Enter" || key === "Shift" || moved.abort();
  for (const type of ["wheel", "pointerdown", "keydown"])
    addEventListener(type, notice, { capture: true, signal: moved.signal });
}

/**
 * Deal with a key, and return whether JupyterLab must be kept from it.
 * @param {KeyboardEvent} event
 * @param {Lab} notebook
 * @param {(text: string) => void} tell
 */
function takeKey(event, notebook, tell) {
  const { key, shiftKey } = event;
  const target = /** @type {Element} */ (event.target);
  if (!notebook?.node.contains(target) || event.ctrlKey || event.metaKey || event.altKey) return false;
  if (shiftKey) {
    // Someone who keeps pressing would be far down the page before Python had drawn the figure.
    const hold = holds.get(notebook.widgets[notebook.activeCellIndex - 1]);
    if (key !== "Enter" || !hold || hold.until < performance.now()) return false;
    if (!hold.told) tell(HELD);
    Object.assign(hold, { until: Math.max(hold.until, performance.now() + PAUSE), told: true });
    event.preventDefault();
    return true;
  }
  // JupyterLab would open the cell's text, with the answers of a quiz, and not press what has the focus.
  if (key === "Enter") return target.matches(".jp-Cell :is(summary, a, button)");
  // Its arrows jump over a cell whose code is folded, and so over that cell's figure.
  const next = notebook.activeCellIndex + MOVES[key];
  if (!target.matches(".jp-Cell") || !notebook.widgets[next]?.inputHidden || notebook.widgets[next].isHidden)
    return false;
  notebook.activeCellIndex = next;
  notebook.deselectAll();
  notebook.scrollToItem(next).then(() => notebook.activate());
  event.preventDefault();
  return true;
}

/** @param {(name: string) => Promise<Lab>} library */
export default async function plugins(library) {
  const { INotebookCellExecutor, INotebookTracker, runCell } = await library("@jupyterlab/notebook");
  const { Notification } = await library("@jupyterlab/apputils");

  /** @param {Lab} options */
  async function run(options) {
    const { cell, notebook: model, sessionContext } = options;
    if (cell.model.type !== "code") return runCell(options);
    const hold = { until: figureIn(cell) < 0 ? 0 : Infinity };
    holds.set(cell, hold);
    try {
      // A cell that is run before its kernel exists must wait. JupyterLab would clear it, and do no more.
      if (model.defaultKernelName) await sessionContext?.ready;
      return await runCell(options);
    } finally {
      const shown = !cell.isDisposed && figureIn(cell) >= 0;
      hold.until = shown ? performance.now() + PAUSE : 0;
      if (shown) reveal(cell, hold);
    }
  }

  /** @param {Lab} _app @param {Lab} tracker */
  function listen(_app, tracker) {
    const tell = (/** @type {string} */ text) => Notification.info(text, { autoClose: 5000 });
    addEventListener(
      "keydown",
      (event) => takeKey(event, tracker.currentWidget?.content, tell) && event.stopPropagation(),
      true,
    );
  }

  return [
    {
      id: "dsctrw-lab:cell-executor",
      autoStart: true,
      provides: INotebookCellExecutor,
      activate: () => ({ runCell: run }),
    },
    { id: "dsctrw-lab:keys", autoStart: true, requires: [INotebookTracker], activate: listen },
  ];
}
