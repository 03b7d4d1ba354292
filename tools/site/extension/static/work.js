// What counts as the learner's work, and how it meets a new site, leaves the browser and comes back.
// Each of the site's notebooks carries its version in `metadata.dsctrw`, and so does a copy of it.

import { fingerprint, isNotebook } from "./notebook.js";
import { parseNotebook } from "./store.js";
import { readZip, writeZip } from "./zip.js";

const CLUTTER = /(^|\/)(\.|(__MACOSX|__pycache__)(\/|$))/; // as `is_clutter` in _files.py

/** Whether this is one of the site's notebooks, in any version, with nothing typed in it. */
function untouched(store, path, notebook) {
  if (!(path in store.versions && isNotebook(notebook))) return false;
  return [store.versions[path].text, notebook.metadata.dsctrw?.text].includes(fingerprint(notebook));
}

async function holdsWork(store, path) {
  const model = await store.model(path);
  return model !== null && !untouched(store, path, model.content);
}

/** Drop old copies that were only opened or run. Return the paths of those that are edited and old. */
export async function update(store) {
  const outdated = [];
  for (const [path, newest] of Object.entries(store.versions)) {
    const notebook = (await store.model(path))?.content;
    const version = notebook?.metadata?.dsctrw;
    if (!version || version.file === newest.file) continue;
    if (untouched(store, path, notebook)) await store.remove(path);
    else if (version.text !== newest.text) outdated.push(path);
  }
  return outdated;
}

/** Yield "a (label).ipynb", "a (label 2).ipynb", and so on. */
function* namesBeside(path, label) {
  for (let n = 1; ; n++) yield path.replace(/(\.[^./]*)?$/, ` (${label}${n > 1 ? ` ${n}` : ""})$1`);
}

export async function freeName(store, path, label) {
  for (const name of namesBeside(path, label)) if (!(await store.storage.getItem(name))) return name;
}

/** Return a ZIP of all the work and the number of its files. `unsaved` maps paths to the newest bytes. */
export async function pack(store, unsaved) {
  const files = new Map();
  for (const path of new Set([...(await store.paths()), ...unsaved.keys()])) {
    if (CLUTTER.test(path)) continue;
    const bytes = unsaved.get(path) ?? (await store.read(path));
    if (bytes && !(path in store.versions && untouched(store, path, parseNotebook(bytes)))) files.set(path, bytes);
  }
  return { zip: writeZip(files), count: files.size };
}

/** Return the files of a ZIP, or else the file itself, by their paths in the course. Data go in `folder`. */
async function unpack(store, file, folder) {
  const bytes = new Uint8Array(await file.arrayBuffer());
  if (parseNotebook(bytes)) return [[`${file.name.replace(/(\.ipynb)?(\.json|\.txt)?$/, "")}.ipynb`, bytes]];
  if (!/\.(zip|ipynb)\b/i.test(file.name)) return [[folder + file.name, bytes]]; // by name: a workbook is a ZIP too
  const refuse = (reason) => {
    throw new Error(`Nothing was brought in: ${file.name} ${reason}.`);
  };
  const all = [...(await readZip(bytes).catch(() => refuse("is neither a whole ZIP nor a notebook")))];
  if (all.some(([path]) => /(^|\/)\.{0,2}(\/|$)|:/.test(path))) refuse("names a file outside the course");
  const files = all.filter(([path]) => !CLUTTER.test(path));
  if (!files.length) refuse("holds no files");
  // A folder that was unpacked and zipped again has the course's folders one level down.
  const parts = new Set(Object.keys(store.versions).map((path) => path.split("/")[0]));
  const tops = new Set(files.map(([path]) => path.split("/")[0]));
  const deeper = tops.size === 1 && !parts.has([...tops][0]) && files.some(([p]) => parts.has(p.split("/")[1]));
  return files.map(([path, content]) => [deeper ? path.replace(/^[^/]*\//, "") : path, content]);
}

async function holdsSame(store, path, bytes) {
  const own = await store.read(path);
  const [theirs, ours] = [bytes, own].map((content) => content && parseNotebook(content));
  if (theirs && ours) return fingerprint(theirs) === fingerprint(ours);
  return own?.length === bytes.length && own.every((byte, index) => byte === bytes[index]);
}

/** Return where a file can go without replacing any work, or null if it is here already. */
async function placeFor(store, path, bytes) {
  const others = namesBeside(path, "imported");
  for (let name = path; ; name = others.next().value) {
    const isFolder = (await store.storage.getItem(name))?.type === "directory";
    if (!isFolder && !(await holdsWork(store, name))) return name;
    if (await holdsSame(store, name, bytes)) return null;
  }
}

/** Take in a file. Return each new file's own path, and the path that it was given. */
export async function bringIn(store, file, folder) {
  const placed = [];
  for (const [path, given] of await unpack(store, file, folder)) {
    let bytes = given;
    const notebook = path in store.versions && parseNotebook(bytes);
    if (notebook) {
      if (untouched(store, path, notebook)) continue;
      notebook.metadata.dsctrw ??= store.versions[path]; // the installed course marks no version
      bytes = new TextEncoder().encode(JSON.stringify(notebook));
    }
    const place = await placeFor(store, path, bytes);
    if (place === null) continue;
    await store.write(place, bytes);
    placed.push({ path, place });
  }
  return placed;
}
