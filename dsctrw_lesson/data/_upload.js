// Python hears of a box only when it is entered. Until then, hide the result that the old text made.

/** @param {{model: {get(name: string): string[], on(event: string, then: () => void): void}, el: HTMLElement}} view */
function render({ model, el }) {
  const form = () => el.closest(".dsctrw-upload");
  const compare = () => {
    const boxes = /** @type {HTMLInputElement[]} */ ([...(form()?.querySelectorAll("input[type=text]") ?? [])]);
    form()?.classList.toggle("dsctrw-typing", boxes.some((box, i) => box.value !== model.get("applied")[i]));
  };
  // The browser edition keeps Enter from the box, so that it would not say that it has changed.
  const enter = (/** @type {KeyboardEvent} */ { key, target }) => {
    if (key === "Enter" && target instanceof HTMLInputElement && target.type === "text" && form()?.contains(target)) {
      target.dispatchEvent(new Event("change", { bubbles: true }));
    }
  };
  const life = new AbortController();
  addEventListener("input", compare, { capture: true, signal: life.signal });
  addEventListener("keydown", enter, { capture: true, signal: life.signal });
  model.on("change:applied", () => setTimeout(compare)); // after the boxes that Python emptied
  return () => life.abort();
}

export default { render };
