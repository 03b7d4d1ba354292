// What a page does with no kernel: move the widgets, enlarge pictures, fit formulas, and unfold for print.

const PLAY_SECONDS = 5; // from one end of a slider to the other
const MISSING = "This picture could not be loaded. Check your network, or that the book's folder was copied whole.";

/** Return a picture once it has loaded. */
const load = (src) =>
  new Promise((resolve, reject) => {
    const image = Object.assign(new Image(), { src, onload: () => resolve(image), onerror: reject });
  });

// The frames are 0.webp, 1.webp, ..., with the last control changing fastest (see frames.py). Each is put on
// their base at full size: two layers that were scaled apart would leave pale seams.
function animate(bar) {
  const canvas = bar.parentElement.querySelector("canvas");
  const folder = `${canvas.dataset.frames}/`;
  const message = Object.assign(document.createElement("p"), { role: "alert", textContent: MISSING });
  const controls = [...bar.querySelectorAll(".control")].map((box) => {
    const field = box.querySelector("input, select");
    const options = box.querySelector("template")?.content.children ?? field.options;
    const key = field.type === "range" ? "valueAsNumber" : "selectedIndex";
    return { box, field, key, start: field[key], texts: [...options].map((option) => option.textContent) };
  });
  const address = (changed, index) => {
    const at = (control) => (control === changed ? index : control.field[control.key]);
    return `${folder}${controls.reduce((frame, control) => frame * control.texts.length + at(control), 0)}.webp`;
  };
  let [asked, drawn] = [0, 0]; // the numbers of the last request, and of the last that was answered
  const show = async () => {
    for (const { box, field, texts } of controls.filter(({ field }) => field.type === "range")) {
      field.ariaValueText = box.querySelector(".value").textContent = texts[field.value];
    }
    const [request, frame] = [++asked, address()];
    const layers = await Promise.all([`${folder}base.webp`, frame].map(load)).catch(() => []);
    if (request < drawn) return;
    drawn = request;
    const context = canvas.getContext("2d");
    context.clearRect(0, 0, canvas.width, canvas.height);
    for (const layer of layers) context.drawImage(layer, 0, 0);
    canvas.dataset.shows = frame;
    if (layers.length) message.remove();
    else canvas.after(message);
  };
  const preload = (control) => control.texts.forEach((_, index) => (new Image().src = address(control, index)));

  let timer, playing;
  const stop = () => {
    clearInterval(timer);
    if (playing) playing.textContent = "Play";
    playing = null;
  };
  const play = (control, button) => {
    const { field, texts } = control;
    if (field.value === field.max) field.value = 0;
    playing = button;
    button.textContent = "Pause";
    preload(control);
    show();
    timer = setInterval(() => {
      if (drawn < asked) return;
      field.stepUp();
      show();
      if (field.value === field.max) stop();
    }, (1000 * PLAY_SECONDS) / texts.length);
  };

  for (const control of controls) {
    control.field.addEventListener("input", show);
    for (const event of ["focus", "pointerdown"]) control.field.addEventListener(event, () => preload(control));
    control.box.querySelector(".play")?.addEventListener("click", ({ target }) => {
      const paused = playing === target;
      stop();
      if (!paused) play(control, target);
    });
  }
  bar.goTo = (stops = controls.map(({ start }) => start)) => {
    stop();
    controls.forEach(({ field, key }, index) => (field[key] = stops[index]));
    return show();
  };
  for (const button of bar.querySelectorAll(".preset, .reset")) {
    button.addEventListener("click", () => bar.goTo(button.dataset.stops && JSON.parse(button.dataset.stops)));
  }
  return show();
}

const firstFrames = [...document.querySelectorAll("figure .controls")].map(animate);

for (const picture of document.querySelectorAll("figure .picture")) {
  picture.addEventListener("click", ({ offsetX, target }) => {
    const across = offsetX / target.clientWidth;
    picture.classList.toggle("enlarged");
    picture.scrollLeft = across * picture.scrollWidth - picture.clientWidth / 2;
  });
}

// No line should break between a formula and its punctuation.
for (const formula of document.querySelectorAll("span.math")) {
  const before = formula.previousSibling;
  if (before?.nodeValue?.endsWith("(")) formula.prepend(before.splitText(before.length - 1));
  const text = formula.nextSibling;
  const marks = text?.nodeValue?.match(/^[.,;:?)]+/);
  if (!marks) continue;
  text.splitText(marks[0].length);
  formula.append(text);
}

// Tell book.css how wide each displayed formula is, in ems, so that it can shrink one that does not fit.
window.addEventListener("load", async () => {
  await window.MathJax?.startup?.promise;
  await Promise.all([document.fonts.ready, ...firstFrames]);
  const formulas = [...document.querySelectorAll("div.math mjx-math")].map((formula) => {
    const holder = formula.closest(".math");
    return [holder, formula.offsetWidth / parseFloat(getComputedStyle(holder).fontSize)];
  });
  for (const [holder, ems] of formulas) if (ems) holder.style.setProperty("--ems", ems);
  document.documentElement.dataset.ready = "";
  document.dispatchEvent(new Event("laid-out"));
});

// Paper cannot be clicked. A blank sheet keeps its hints folded, and every page the code of its figures.
let unfolded = [];
window.addEventListener("beforeprint", () => {
  if (/\/exercises\/[^/]*$/.test(location.pathname)) return;
  unfolded = [...document.querySelectorAll("article details:not([open], .figure-code)")];
  for (const details of unfolded) details.open = true;
});
window.addEventListener("afterprint", () => {
  for (const details of unfolded) details.open = false;
});
