// Keeps the open documents and the store alike: each change is saved at once, and another tab's is shown.

import { WIDGET_VIEW, distrust, tidy } from "./notebook.js";

const DELAY = 300; // ms from a change to its save

export class Documents {
  #open = new Map(); // from each open document's context to the state of its saving

  constructor(store, onFailure) {
    this.onFailure = onFailure;
    store.watch(async (path, elsewhere) => {
      for (const [context, state] of elsewhere ? this.#open : []) {
        if (context.path !== path || !(await store.model(path))) continue;
        const { hash } = await store.drive.get(path);
        if (!state.unsaved && (!hash || hash !== context.contentsModel.hash)) await context.revert();
      }
    });
    document.addEventListener("visibilitychange", () => this.saveAll());
    window.addEventListener("beforeunload", (event) => {
      this.saveAll();
      if ([...this.#open.values()].some((state) => state.unsaved)) event.preventDefault();
    });
  }

  async add(context) {
    await context.ready;
    if (this.#open.has(context)) return;
    // JupyterLab's own `dirty` will not do, as it forgets what is typed while a save is under way.
    const state = { unsaved: false, changes: 0, timer: null, saving: Promise.resolve() };
    this.#open.set(context, state);
    context.disposed.connect(() => this.#open.delete(context));
    const changed = () => {
      if (!context.model.dirty && !state.unsaved) return;
      state.unsaved = true;
      state.changes++;
      state.timer ??= setTimeout(() => this.#save(context, state), DELAY);
    };
    context.model.contentChanged.connect(() => queueMicrotask(changed));
    context.model.stateChanged.connect((_, { name, newValue }) => name === "dirty" && newValue && changed());
    context.sessionContext.statusChanged.connect((_, status) => {
      if (status === "restarting") showStills(context.model);
    });
    changed();
  }

  #save(context, state) {
    clearTimeout(state.timer);
    state.timer = null;
    state.saving = state.saving.then(async () => {
      if (!state.unsaved || context.isDisposed) return;
      const { changes } = state;
      try {
        await context.save();
        state.unsaved = state.changes !== changes;
      } catch (error) {
        if (!context.isDisposed) this.onFailure(context.path, error);
      }
    });
    return state.saving;
  }

  saveAll() {
    return Promise.all([...this.#open].map(([context, state]) => this.#save(context, state)));
  }

  /** Return the bytes of each document that is ahead of the store, by path. */
  unsaved() {
    const text = (model) => (model.cells ? JSON.stringify(distrust(tidy(model.toJSON())), null, 1) : `${model}`);
    const ahead = [...this.#open].filter(([, state]) => state.unsaved);
    return new Map(ahead.map(([{ path, model }]) => [path, new TextEncoder().encode(text(model))]));
  }
}

/** Put each widget's still picture in place of its view, which died with the kernel. */
function showStills(model) {
  for (const { outputs } of model.cells ?? []) {
    for (let index = 0; index < (outputs?.length ?? 0); index++) {
      const output = outputs.get(index).toJSON();
      if (output.data?.[WIDGET_VIEW] && delete output.data[WIDGET_VIEW]) outputs.set(index, output);
    }
  }
}
