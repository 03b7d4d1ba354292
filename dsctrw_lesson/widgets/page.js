// What ipywidgets has no option for. The controls work without it too.

/** @typedef {{get(name: string): any, set(name: string, value: unknown): void, save_changes(): void}} Model */

/**
 * Jupyter takes plain keys as commands on the cell: "m" would turn it into text. Leave it only its chords.
 * @param {KeyboardEvent} event
 */
const forJupyter = ({ key, ctrlKey, metaKey, altKey, shiftKey }) =>
  ctrlKey || metaKey || altKey || key === "Escape" || (shiftKey && key === "Enter");

/** Give a slider and its play buttons names, and its value as words. @param {Element} slider */
function describe(slider) {
  const [handle, readout, { textContent: name }] = [".noUi-handle", ".widget-readout", ".widget-label"].map(
    (part) => /** @type {HTMLElement} */ (slider.querySelector(part)),
  );
  handle.ariaLabel = name;
  // A screen reader would say the number of the stop, not its value.
  const say = () => (handle.ariaValueText = readout.textContent);
  new MutationObserver(say).observe(handle, { attributeFilter: ["aria-valuenow"] });
  say();
  readout.inert = true; // it takes typing, and ignores it
  const buttons = slider.parentElement?.querySelectorAll(".widget-play button");
  [`Play or pause ${name}`, `Stop and rewind ${name}`].forEach((label, index) => {
    for (const attribute of ["aria-label", "title"]) buttons?.[index]?.setAttribute(attribute, label);
  });
}

/** @param {{model: Model, el: HTMLElement}} view */
function render({ model, el }) {
  el.append(
    Object.assign(document.createElement("p"), { className: "dsctrw-dead", textContent: model.get("dead") }),
  );
  el.classList.add("dsctrw-head");

  // Notebook 7 hears a key before the box does, but heeds this attribute of the control.
  const markKey = (/** @type {KeyboardEvent} */ event) => {
    const control = /** @type {Element} */ (event.target);
    if (el.parentElement?.contains(control))
      control.toggleAttribute("data-lm-suppress-shortcuts", !forJupyter(event));
  };
  addEventListener("keydown", markKey, true);

  // A frame has two pixels to each of the page's. Say if the screen cannot show them: a zoom may change that.
  const tellScreen = () => {
    if (model.get("coarse") === (devicePixelRatio === 1)) return;
    model.set("coarse", devicePixelRatio === 1);
    model.save_changes();
  };

  // A view is made before it is on the page, and first has a size when it gets there.
  const arrival = new ResizeObserver(() => {
    const box = /** @type {HTMLElement | null} */ (el.closest(".dsctrw-explore"));
    if (!box) return;
    arrival.disconnect();
    box.addEventListener("keydown", (event) => forJupyter(event) || event.stopPropagation());
    for (const type of ["pointerenter", "focusin"]) box.addEventListener(type, tellScreen);
    Object.assign(box.querySelector(".widget-image") ?? {}, { alt: model.get("alt"), decoding: "sync" });
    box.querySelectorAll(".widget-slider").forEach(describe);
  });
  arrival.observe(el);
  return () => removeEventListener("keydown", markKey, true);
}

export default { render };
