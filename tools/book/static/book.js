// What a page does with no kernel: move the widgets, enlarge pictures, fit formulas, and unfold for print.

const PLAY_SECONDS = 5; // from one end of a slider to the other

// The frames are 0.webp, 1.webp, ..., with the last control changing fastest (see frames.py).
function animate(bar) {
  const image = bar.parentElement.querySelector("img");
  const folder = image.getAttribute("src").replace(/\d+\.webp$/, "");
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
  const show = () => {
    for (const { box, field, texts } of controls.filter(({ field }) => field.type === "range")) {
      field.ariaValueText = box.querySelector(".value").textContent = texts[field.value];
    }
    image.src = address();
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
      if (!image.complete) return;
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
  for (const button of bar.querySelectorAll(".preset, .reset")) {
    const stops = button.dataset.stops ? JSON.parse(button.dataset.stops) : controls.map(({ start }) => start);
    button.addEventListener("click", () => {
      stop();
      controls.forEach(({ field, key }, index) => (field[key] = stops[index]));
      show();
    });
  }
  show();
}

document.querySelectorAll("figure .controls").forEach(animate);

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
  await document.fonts.ready;
  const formulas = [...document.querySelectorAll("div.math mjx-math")].map((formula) => {
    const holder = formula.closest(".math");
    return [holder, formula.offsetWidth / parseFloat(getComputedStyle(holder).fontSize)];
  });
  for (const [holder, ems] of formulas) if (ems) holder.style.setProperty("--ems", ems);
  document.documentElement.dataset.ready = "";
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
