// The page's own elements, which bring focus, touch and a screen reader's names with them.

/** @typedef {import("./value.js").Value} Value */
/** @typedef {import("./plot.js").Plot} Plot */

/**
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Element | ShadowRoot} parent @param {Tag} tag @param {object} [properties]
 * @returns {HTMLElementTagNameMap[Tag]}
 */
export function add(parent, tag, properties = {}) {
  const element = parent.appendChild(document.createElement(tag));
  Object.assign(element, properties);
  return element;
}

/**
 * Write only what has changed, which spares the browser a new layout.
 * @param {Element} element @param {string} text
 */
export function write(element, text) {
  if (element.textContent !== text) element.textContent = text;
}

/**
 * @param {HTMLElement} element
 * @param {(key: string) => unknown} press Returns false for a key that it does not use.
 */
function onKeys(element, press) {
  element.addEventListener("keydown", (event) => {
    const chord = event.ctrlKey || event.metaKey || event.altKey || (event.shiftKey && event.key === "Enter");
    if (!chord && !["Tab", "Escape"].includes(event.key) && press(event.key) !== false)
      event.preventDefault();
  });
}

/** Add a slider, and return what brings it up to date. @param {Element} parent @param {Value} value */
export function slider(parent, value, touched = () => {}) {
  const row = add(parent, "label", { className: "slider" });
  add(row, "span", { textContent: value.spec.label });
  const input = add(row, "input", {
    type: "range",
    min: "0",
    max: "1",
    step: "any",
    ariaLabel: value.spec.label,
  });
  const output = add(row, "span", { className: "value", ariaHidden: "true" });
  input.addEventListener("input", () => {
    touched();
    value.slide(input.valueAsNumber);
  });
  onKeys(input, (key) => value.press(key) && touched());
  return () => {
    if (input.valueAsNumber !== value.share) input.valueAsNumber = value.share;
    input.ariaValueText = value.text;
    write(output, value.text);
  };
}

/**
 * @typedef {object} Gestures
 * @property {string} label
 * @property {(x: number, y: number, first: boolean) => void} drag In the coordinates of the plot.
 * @property {() => void} [release]
 * @property {(key: string) => unknown} [key] Returns false for a key that it does not use.
 */

/** A part of the canvas that can be dragged on, tapped and focused. Elsewhere a finger scrolls the page. */
export class Area {
  /** @param {HTMLElement} frame @param {Gestures} gestures @param {() => void} redraw */
  constructor(frame, { label, drag, release, key }, redraw) {
    /** @type {Plot | undefined} */
    this.plot = undefined;
    const element = add(frame, "div", {
      className: "area",
      tabIndex: 0,
      role: "application",
      ariaLabel: label,
    });
    this.element = element;
    /** @param {PointerEvent} event */
    const follow = (event) => {
      if (!this.plot || !element.hasPointerCapture(event.pointerId)) return;
      const box = frame.getBoundingClientRect();
      const zoom = box.width / frame.offsetWidth; // slides are scaled to the screen
      const [x, y] = [(event.clientX - box.left) / zoom, (event.clientY - box.top) / zoom];
      drag(this.plot.atX(x), this.plot.atY(y), event.type === "pointerdown");
      redraw();
    };
    element.addEventListener("pointerdown", (event) => {
      if (event.button === 0) element.setPointerCapture(event.pointerId);
      follow(event);
    });
    element.addEventListener("pointermove", follow);
    element.addEventListener("lostpointercapture", () => release?.());
    onKeys(element, (pressed) => (key ? key(pressed) : false));
    for (const type of ["lostpointercapture", "keydown", "focus", "blur"])
      element.addEventListener(type, redraw);
  }

  get focused() {
    return this.element.matches(":focus");
  }

  /** Cover a plot. @param {Plot} plot */
  place(plot) {
    this.plot = plot;
    const { left, top, width, height } = plot;
    this.element.style.cssText = `left: ${left}px; top: ${top}px; width: ${width}px; height: ${height}px`;
  }
}

/** A grip on the canvas, which moves a value along one axis of a plot. */
export class Handle extends Area {
  /** @param {HTMLElement} frame @param {Value} value @param {"x" | "y"} axis @param {() => void} redraw */
  constructor(frame, value, axis, redraw) {
    const { label, min, max } = value.spec;
    let offset = 0; // so that a grip that is taken by its edge does not leap
    /** @type {Gestures["drag"]} */
    const drag = (x, y, first) => {
      const plot = /** @type {Plot} */ (this.plot);
      const pixel = plot[axis]({ x, y }[axis]);
      if (first) offset = plot[axis](value.value) - pixel;
      else value.choose((axis === "x" ? plot.atX : plot.atY)(pixel + offset));
    };
    super(frame, { label, drag, key: (key) => value.press(key) }, redraw);
    this.value = value;
    this.axis = axis;
    Object.assign(this.element, {
      className: `handle ${axis}`,
      role: "slider",
      ariaValueMin: min,
      ariaValueMax: max,
    });
    this.element.ariaOrientation = axis === "x" ? "horizontal" : "vertical";
  }

  /** Stand at the value, and at `at` on the other axis. @param {Plot} plot */
  place(plot, at = 0) {
    const { value, text } = this.value;
    const [x, y] = this.axis === "x" ? [value, at] : [at, value];
    this.plot = plot;
    this.element.style.cssText = `left: ${plot.x(x)}px; top: ${plot.y(y)}px`;
    Object.assign(this.element, { ariaValueNow: value, ariaValueText: text });
  }
}
