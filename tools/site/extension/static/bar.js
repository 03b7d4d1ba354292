// The bar above JupyterLab (see bar.html): the state of Python, the buttons, and notices.

const bar = document.getElementById("course-bar");
const state = document.getElementById("course-state");
const notices = new Map();

new ResizeObserver(() => {
  document.body.style.setProperty("--course-bar-height", `${bar.offsetHeight}px`);
  window.dispatchEvent(new Event("resize"));
}).observe(bar);

const STATES = {
  loading: "Python is loading. Read on meanwhile.",
  ready: "Python is ready. Shift+Enter runs a cell.",
  failed: "Python has stopped.",
  none: "",
};

export function showState(name) {
  state.parentElement.dataset.state = name;
  state.textContent = STATES[name];
}

/** Say when the work was last downloaded. `time` is in ISO form, or null for never. */
export function showDownloaded(time) {
  const when = time && new Date(time).toLocaleString("en-GB", { dateStyle: "medium", timeStyle: "short" });
  document.getElementById("course-downloaded").textContent = `Last download: ${when ?? "never"}.`;
}

export function dismiss(topic) {
  notices.get(topic)?.remove();
  notices.delete(topic);
}

/** Run something that the learner asked for. If it fails, say so where they will see it. */
async function attempt(action) {
  try {
    await action();
  } catch (error) {
    notify("failure", error.message);
  }
}

/** Show a line, in place of the last on this topic. `actions` maps the labels of buttons to functions. */
export function notify(topic, text, actions = {}) {
  dismiss(topic);
  const row = document.createElement("div");
  row.setAttribute("role", "alert");
  row.append(Object.assign(document.createElement("span"), { textContent: text }));
  for (const [label, action] of Object.entries({ ...actions, Close() {} })) {
    const onclick = () => {
      dismiss(topic);
      attempt(action);
    };
    row.append(Object.assign(document.createElement("button"), { textContent: label, onclick }));
  }
  notices.set(topic, bar.appendChild(row));
}

export function connect({ download, bringIn }) {
  const file = document.getElementById("course-file");
  const enable = (id, onclick) => Object.assign(document.getElementById(id), { onclick, disabled: false });
  enable("course-download", () => attempt(download));
  enable("course-bring", () => file.click());
  file.onchange = async () => {
    dismiss("failure");
    if (file.files.length) await attempt(() => bringIn(file.files[0]));
    file.value = "";
  };
}
