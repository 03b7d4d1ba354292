// What ipywidgets has no option for. `this` is the hook in a live figure's box, which works without it too.
const box = this.closest(".dsctrw-live");
if (!box || box.dataset.ready) return;
box.dataset.ready = "yes";

// Jupyter takes plain keys as commands on the cell: "m" would turn it into text. Leave it only its chords.
const forJupyter = ({ key, ctrlKey, metaKey, altKey, shiftKey }) =>
  ctrlKey || metaKey || altKey || key === "Escape" || (shiftKey && key === "Enter");
box.addEventListener("keydown", (event) => forJupyter(event) || event.stopPropagation());
// Notebook 7 hears a key before the box does, but heeds this attribute of the control.
if (!window.dsctrwKeys) {
  window.dsctrwKeys = (event) =>
    event.target.closest?.(".dsctrw-live") &&
    event.target.toggleAttribute("data-lm-suppress-shortcuts", !forJupyter(event));
  window.addEventListener("keydown", window.dsctrwKeys, true);
}

for (const picture of box.querySelectorAll(":scope > .widget-image")) {
  Object.assign(picture, { alt: this.dataset.alt, decoding: "sync" });
}

// A frame has two pixels to each of the page's. Say if the screen cannot show them: a zoom may change that.
const coarse = box.querySelector(".dsctrw-coarse input");
const tellScreen = () => coarse && coarse.checked !== (devicePixelRatio === 1) && coarse.click();
for (const type of ["pointerenter", "focusin"]) box.addEventListener(type, tellScreen);

for (const slider of box.querySelectorAll(".widget-slider")) {
  const [handle, readout] = [".noUi-handle", ".widget-readout"].map((part) => slider.querySelector(part));
  const name = slider.querySelector(".widget-label").textContent;
  handle.setAttribute("aria-label", name);
  // A screen reader would say the number of the stop, not its value.
  const say = () => handle.setAttribute("aria-valuetext", readout.textContent);
  new MutationObserver(say).observe(handle, { attributeFilter: ["aria-valuenow"] });
  say();
  readout.inert = true; // it takes typing, and ignores it
  const buttons = slider.parentElement.querySelectorAll(".widget-play button");
  [`Play or pause ${name}`, `Stop and rewind ${name}`].forEach((label, index) => {
    for (const attribute of ["aria-label", "title"]) buttons[index]?.setAttribute(attribute, label);
  });
}

// Shift+Enter scrolls to the next cell before this output comes, which may leave the controls out of sight.
const cell = box.closest(".jp-Cell");
const active = cell?.closest(".jp-Notebook")?.querySelector(".jp-Cell.jp-mod-active");
const ahead = active?.dataset.windowedListIndex - cell?.dataset.windowedListIndex;
if (ahead === 0 || ahead === 1) {
  const reveal = () => box.scrollIntoView({ block: "nearest" });
  requestAnimationFrame(() => requestAnimationFrame(reveal));
}
