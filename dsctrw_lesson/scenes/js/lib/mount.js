// Put a scene on a page, whichever page that is, and take it off again.

import { add } from "./controls.js";
import { Stage } from "./stage.js";

/** @typedef {(stage: Stage, settings: any) => import("./stage.js").Scene} Build */

/**
 * Jupyter and the slides take plain keys as commands. Leave them only their chords.
 * @param {HTMLElement} host @param {AbortSignal} signal
 */
function keepKeys(host, signal) {
  /** @param {KeyboardEvent} event */
  const ours = ({ key, ctrlKey, metaKey, altKey, shiftKey }) =>
    !(ctrlKey || metaKey || altKey || key === "Escape" || (shiftKey && key === "Enter"));
  host.addEventListener("keydown", (event) => ours(event) && event.stopPropagation(), { signal });
  // Notebook 7 hears a key before the scene does, but heeds this attribute.
  /** @param {KeyboardEvent} event */
  const mark = (event) =>
    event.target === host && host.toggleAttribute("data-lm-suppress-shortcuts", ours(event));
  addEventListener("keydown", mark, { capture: true, signal });
}

/**
 * Show a scene in `host`, whose own content is then seen only in print. Return what tests and tools drive it
 * by.
 * @param {HTMLElement} host @param {Build} build @param {object} settings @param {string} alt
 * @param {string} css
 */
export function mount(host, build, settings, alt, css) {
  const shadow = host.shadowRoot ?? host.attachShadow({ mode: "open" });
  add(shadow, "style", { textContent: css });
  add(shadow, "slot");
  const root = add(shadow, "div", { className: "scene" });
  const stage = new Stage(root, (stage) => build(stage, settings));
  stage.canvas.ariaLabel = alt;

  // Every page has its own switch for a dark theme, and all of them make the text light. See scene.css.
  const followTheme = () => {
    const [, green] = getComputedStyle(host).color.match(/[\d.]+/g) ?? [];
    stage.pen.dark = root.classList.toggle("dark", Number(green) > 128);
    stage.redraw();
  };
  add(shadow, "span", { className: "theme", ontransitionend: followTheme, onanimationend: followTheme });

  let waiting = true; // to be seen for the first time
  const pause = () => {
    waiting = false;
    stage.time?.pause();
    stage.animate(false);
  };
  const pose = () => {
    stage.scene.pose?.();
    pause();
    stage.paint();
  };
  const sight = new IntersectionObserver(
    (entries) => {
      const { isIntersecting, intersectionRatio } = entries[entries.length - 1];
      stage.inView = isIntersecting;
      if (waiting && intersectionRatio >= 0.5) {
        waiting = false;
        stage.time?.play();
      }
      followTheme();
    },
    { threshold: [0, 0.5] },
  );
  sight.observe(stage.frame);
  const size = new ResizeObserver(() => stage.resize(ruler.offsetWidth));
  const ruler = add(root, "div"); // as wide as the scene, and of a height that a resize leaves alone
  size.observe(ruler);
  const listeners = new AbortController();
  keepKeys(host, listeners.signal);
  stage.resize(ruler.offsetWidth);
  if (matchMedia("(prefers-reduced-motion: reduce)").matches) pose();

  const scene = {
    stage,
    pause,
    pose,
    /** @param {Record<string, number>} values */
    set(values) {
      for (const [name, value] of Object.entries(values)) stage.values[name].set(value);
      stage.paint();
    },
    probe: () => stage.scene.probe?.(),
    dispose() {
      stage.inView = false;
      sight.disconnect();
      size.disconnect();
      listeners.abort();
      shadow.replaceChildren();
    },
  };
  Object.assign(host, { scene });
  return scene;
}

/**
 * Mount every scene that a static page asks for.
 * @param {Record<string, Build>} scenes @param {string} css
 */
export function mountAll(scenes, css) {
  if (document.readyState === "loading")
    return addEventListener("DOMContentLoaded", () => mountAll(scenes, css));
  for (const host of /** @type {NodeListOf<HTMLElement>} */ (document.querySelectorAll("[data-scene]"))) {
    const { scene = "", settings = "{}" } = host.dataset;
    mount(host, scenes[scene], JSON.parse(settings), host.querySelector("img")?.alt ?? "", css);
  }
}
