// The learner's files, as bytes. JupyterLite keeps them in the browser, over the site's own notebooks.

import { distrust, fingerprint, isNotebook, tidy } from "./notebook.js";

const encode = (text) => new TextEncoder().encode(text);
// The methods of JupyterLite's drive that take a path for part of an address, and so choke on "50%.csv".
const DECODING = "get save delete getDownloadUrl createCheckpoint restoreCheckpoint deleteCheckpoint".split(" ");

function toBytes({ content, format }) {
  if (format === "base64") return Uint8Array.from(atob(content), (letter) => letter.charCodeAt(0));
  if (format === "text") return encode(content);
  return encode(`${JSON.stringify(isNotebook(content) ? distrust(tidy(content)) : content, null, 1)}\n`);
}

/** Return the notebook that these bytes hold, or null. */
export function parseNotebook(bytes) {
  try {
    const content = JSON.parse(new TextDecoder().decode(bytes));
    return isNotebook(content) ? distrust(tidy(content)) : null;
  } catch {
    return null;
  }
}

function fromBytes(path, bytes) {
  const notebook = path.endsWith(".ipynb") && parseNotebook(bytes);
  if (notebook) return { type: "notebook", format: "json", mimetype: "application/json", content: notebook };
  try {
    const content = new TextDecoder("utf-8", { fatal: true, ignoreBOM: true }).decode(bytes);
    return { type: "file", format: "text", mimetype: "text/plain", content };
  } catch {
    const content = btoa(Array.from(bytes, (byte) => String.fromCharCode(byte)).join(""));
    return { type: "file", format: "base64", mimetype: "application/octet-stream", content };
  }
}

export class Store {
  /** `versions` is the site's course.json, and `storage` the localForage behind JupyterLite's `drive`. */
  constructor(drive, storage, versions, baseUrl) {
    Object.assign(this, { drive, storage, versions, baseUrl });
    this.listeners = new Set();
    const tabs = new BroadcastChannel(`dsctrw-course ${baseUrl}`);
    const announce = (path, elsewhere) => this.listeners.forEach((listener) => listener(path, elsewhere));
    tabs.onmessage = ({ data }) => announce(data, true);
    drive.fileChanged.connect((_, { oldValue, newValue, elsewhere }) => {
      for (const { path } of [oldValue, newValue].filter(Boolean)) {
        announce(path, elsewhere);
        tabs.postMessage(path);
      }
    });
    this.#guardDrive();
    // A browser that grants this does not clear the work to make room. Only secure pages may ask.
    const asked = this.watch(() => (asked(), navigator.storage?.persist?.()));
  }

  /** Call `listener(path, elsewhere)` at each change. `elsewhere` is true unless this tab's editor made it. */
  watch(listener) {
    this.listeners.add(listener);
    return () => this.listeners.delete(listener);
  }

  url(path) {
    return new URL(`files/${path}`, this.baseUrl).href;
  }

  #guardDrive() {
    for (const name of DECODING) {
      const method = this.drive[name].bind(this.drive);
      this.drive[name] = (path, ...rest) => method(path.replaceAll("%", "%25"), ...rest);
    }
    const [get, save] = [this.drive.get.bind(this.drive), this.drive.save.bind(this.drive)];
    // JupyterLab asks before it overwrites a file whose hash has changed: so only if another tab typed in it.
    const describe = (model, options) => {
      const notebook = isNotebook(model.content) ? tidy(model.content) : null;
      const hash = notebook ? fingerprint(notebook) : this.versions[model.path]?.text;
      return { ...model, hash, content: options?.content ? model.content : null };
    };
    this.drive.get = async (path, options) => {
      // JupyterLite would also ask the site, and fail if it is out of reach.
      const own = await this.storage.getItem(path);
      if (own?.format === "base64" && options?.content && options.format === "text") {
        throw new Error(`${path} is not UTF-8 text, so it cannot be shown here. Python can still read it.`);
      }
      if (own && own.type !== "directory") return describe(own, options);
      const fromSite = options?.content && path in this.versions;
      if (fromSite) await fetch(this.url(path), { cache: "no-cache" });
      const model = describe(await get(path, options), options);
      // The site may have been updated since this page was loaded, and the file itself knows best.
      if (fromSite) this.versions[path] = { ...model.content.metadata?.dsctrw, text: model.hash };
      return model;
    };
    const uploads = new Map(); // from a path to the chunks that have come
    this.drive.save = async (path, model) => {
      if (isNotebook(model.content)) tidy(model.content);
      if (model.format !== "base64") return describe(await save(path, model), { content: true });
      // An upload. JupyterLite would read it as UTF-8 if its name suggests text, and spoil any other encoding.
      const { chunk, content = "" } = model;
      const chunks = [...(chunk && chunk !== 1 ? uploads.get(path) : []), toBytes({ content, format: "base64" })];
      uploads.set(path, chunks);
      if (chunk > 0) return { ...model, path, content: null };
      uploads.delete(path);
      return describe(await this.write(path, new Uint8Array(await new Blob(chunks).arrayBuffer())));
    };
    this.drive.rename = (path, newPath) => this.#rename(path, newPath);
  }

  /** JupyterLite's own renaming would decode the names in a folder, and replace another file without asking. */
  async #rename(path, newPath) {
    if (await this.storage.getItem(newPath)) {
      throw Object.assign(new Error(`${newPath} exists already`), { response: { status: 409 } });
    }
    const model = await this.drive.get(path, { content: true });
    const inside = model.type === "directory" ? model.content.splice(0) : [];
    const newValue = await this.#put(newPath, model);
    for (const { name } of inside) await this.#rename(`${path}/${name}`, `${newPath}/${name}`);
    await this.drive.forgetPath(path);
    this.drive.fileChanged.emit({ type: "rename", oldValue: { path }, newValue });
    return newValue;
  }

  /** Return the stored model of a file, or null if the learner has no copy of their own. */
  async model(path) {
    const model = await this.storage.getItem(path);
    return model && model.type !== "directory" ? model : null;
  }

  paths() {
    return this.storage.keys();
  }

  async read(path) {
    const model = await this.model(path);
    return model && toBytes(model);
  }

  write(path, bytes) {
    return this.#put(path, { ...fromBytes(path, bytes), size: bytes.length });
  }

  async #put(path, model) {
    const parts = path.split("/");
    const [name, parent] = [parts.pop(), parts.join("/")];
    if (parent && !(await this.storage.getItem(parent))) {
      await this.#put(parent, { type: "directory", format: "json", mimetype: "", content: null, size: 0 });
    }
    const now = new Date().toISOString();
    const newValue = { ...model, name, path, created: now, last_modified: now, writable: true };
    await this.storage.setItem(path, newValue);
    this.drive.fileChanged.emit({ type: "new", oldValue: null, newValue, elsewhere: true });
    return newValue;
  }

  remove(path) {
    return this.drive.delete(path);
  }
}
