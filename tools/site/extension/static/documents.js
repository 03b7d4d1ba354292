// Keeps the open documents and the store alike: each change is saved at once, and another tab's is shown.

import { distrust, fingerprint, stripView, tidy } from "./notebook.js";

const DELAY = 300; // ms from a change to its save

const version = (model) => model.hash ?? model.last_modified;

export class Documents {
  #open = new Map(); // from each open document's context to the state of its saving

  constructor(store, onFailure) {
    Object.assign(this, { store, onFailure });
    store.watch((path, elsewhere) => {
      for (const [context, state] of this.#open) if (elsewhere && context.path === path) this.#sync(context, state);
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
    const state = { unsaved: false, changes: 0, timer: null, queue: Promise.resolve() };
    this.#open.set(context, state);
    context.disposed.connect(() => this.#open.delete(context));
    const changed = () => {
      state.unsaved = true;
      state.changes++;
      state.timer ??= setTimeout(() => this.#sync(context, state), DELAY);
    };
    context.model.contentChanged.connect(changed);
    context.model.stateChanged.connect((_, { name, newValue }) => name === "dirty" && newValue && changed());
    context.sessionContext.statusChanged.connect((_, status) => {
      if (status === "restarting") showStills(context.model);
    });
    if (context.model.dirty) changed();
  }

  /** Load the stored version if only it has changed, or else save. If both have, JupyterLab asks. */
  #sync(context, state) {
    clearTimeout(state.timer);
    state.timer = null;
    const step = async () => {
      const stored = await this.store.drive.get(context.path).catch(() => null);
      if (context.isDisposed) return;
      const { model, contentsModel: loaded } = context;
      const typed = () => (model.cells ? fingerprint(model.toJSON()) !== loaded.hash : state.unsaved);
      if (stored && version(stored) !== version(loaded) && !typed()) {
        await context.revert();
        state.unsaved = false;
      } else if (state.unsaved) {
        const { changes } = state;
        await context.save();
        state.unsaved = state.changes !== changes;
      }
    };
    const report = (error) => context.isDisposed || this.onFailure(context.path, error);
    return (state.queue = state.queue.then(step).catch(report));
  }

  saveAll() {
    return Promise.all([...this.#open].map(([context, state]) => this.#sync(context, state)));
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
      if (stripView(output)) outputs.set(index, output);
    }
  }
}
