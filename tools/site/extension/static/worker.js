// The worker's side of a kernel: see kernel.js. JupyterLite loads this file in place of Pyodide's own.
/* global importScripts */

const DRIVE = "/drive";
const POLL = 200; // least ms between two looks at the interrupt flag, and two batches of printed text
const [FREE_WRITES, MOST_LETTERS] = [500, 200_000]; // printed by one request
const EIO = 29;

let pyodide, FS, indexURL, packages;
let site; // from the path of each of the site's notebooks to its address
const known = new Map(); // from each file's path to its time of change when the page last had it

/** Fetch while Python waits. */
function download(url) {
  const request = new XMLHttpRequest();
  request.open("GET", url, false);
  request.responseType = "arraybuffer";
  request.send();
  if (request.status !== 200) throw new Error(`${url} gave ${request.status}`);
  return new Uint8Array(request.response);
}

self.loadPyodide = async (options) => {
  indexURL = options.indexURL;
  // Pyodide avoids a feature that crashes Safari on an iPad only if it finds this name (pyodide#5670).
  if (options.iPad) Object.defineProperty(navigator, "platform", { value: "iPad" });
  // Without that feature, Python dies if it is suspended for a download. So let it wait, in every browser.
  delete WebAssembly.Suspending;
  // This also renews the browser's copy, which after an update of the site would name the wrong hashes.
  ({ packages } = await (await fetch(`${indexURL}pyodide-lock.json`, { cache: "no-cache" })).json());
  await fetch(indexURL + packages["dsctrw-lesson"].file_name, { cache: "no-cache" }).then((r) => r.blob());
  importScripts(`${indexURL}pyodide.js`); // which puts the real loadPyodide in the place of this one
  pyodide = await self.loadPyodide(options);
  FS = pyodide.FS;
  return pyodide;
};

// Packages

function install(name) {
  const { name: title, depends, file_name } = packages[name.replaceAll("_", "-").toLowerCase()];
  if (title in pyodide.loadedPackages) return;
  depends.forEach(install);
  const extractDir = pyodide.runPython("__import__('site').getsitepackages()[0]");
  pyodide.unpackArchive(download(indexURL + file_name), "wheel", { extractDir });
  pyodide.loadedPackages[title] = "default channel";
}

/** Install the package that has this module, if the site has one. Return whether it has. */
function provide(module) {
  const name = Object.keys(packages).find((name) => packages[name].imports.includes(module));
  if (name) install(name);
  return Boolean(name);
}

// Files

const node = (path) => FS.analyzePath(`${DRIVE}/${path}`).object;

function put(path, bytes) {
  FS.mkdirTree(`${DRIVE}/${path}`.replace(/\/[^/]*$/, ""));
  FS.writeFile(`${DRIVE}/${path}`, bytes);
  known.set(path, (node(path).timestamp -= 1)); // so that a write in the same millisecond shows
}

/** Make a file for one of the site's notebooks, which is fetched only if Python opens it. */
function putUnfetched(path) {
  put(path, new Uint8Array());
  const file = node(path);
  const { stream_ops, timestamp } = file;
  file.stream_ops = {
    ...stream_ops,
    open() {
      try {
        if (file.timestamp === timestamp) file.usedBytes = (file.contents = download(site.get(path))).length;
      } catch {
        throw new FS.ErrnoError(EIO);
      }
      file.stream_ops = stream_ops;
    },
  };
}

/** Remove a file or a folder, as the learner did. The site's own notebooks then show again. */
function remove(path) {
  for (const other of [...known.keys()].filter((other) => `${other}/`.startsWith(`${path}/`))) {
    known.delete(other);
    if (node(other)) FS.unlink(`${DRIVE}/${other}`);
    if (site.has(other)) putUnfetched(other);
  }
}

function* walk(folder = "") {
  for (const name of FS.readdir(`${DRIVE}/${folder}`)) {
    if ([".", "..", "__pycache__"].includes(name)) continue;
    const { mode } = FS.lookupPath(`${DRIVE}/${folder}${name}`).node;
    if (FS.isDir(mode)) yield* walk(`${folder}${name}/`);
    else if (FS.isFile(mode)) yield folder + name;
  }
}

/** Return what Python did to the files: their new bytes, or null for one that it removed. */
function changes() {
  const [found, present] = [new Map(), new Set(walk())];
  for (const path of present) {
    if (known.get(path) === node(path).timestamp) continue;
    found.set(path, FS.readFile(`${DRIVE}/${path}`));
    known.set(path, (node(path).timestamp -= 1));
  }
  for (const path of known.keys()) if (!present.has(path) && known.delete(path)) found.set(path, null);
  return found;
}

// Interrupts. Python reads `signals[0]` every few steps, and takes 2 for SIGINT.

let [flag, nextLook] = [null, 0];
const signals = {
  get 0() {
    if (flag === null || Date.now() < nextLook) return 0;
    const start = Date.now();
    sendText();
    try {
      download(flag);
      // A look waits for the browser, which may be slow to answer. Python must keep most of the time.
      nextLook = Date.now() + Math.max(POLL, 20 * Math.min(Date.now() - start, POLL));
      return 0;
    } catch {
      flag = null;
      return 2;
    }
  },
  set 0(_) {},
};

// Printed text. An endless loop that prints would freeze the page, stop button and all.

const post = self.postMessage.bind(self);
let [writes, letters, held] = [0, 0, null];

function sendText() {
  if (held) post({ _kernelMessage: held });
  held = null;
}

self.postMessage = (data, ...rest) => {
  const message = data?._kernelMessage;
  if (message?.type !== "stream") {
    sendText();
    return post(data, ...rest);
  }
  if (letters > MOST_LETTERS) return;
  const { bundle } = message;
  letters += bundle.text.length;
  if (letters > MOST_LETTERS) {
    bundle.text = `${bundle.text.slice(0, MOST_LETTERS - letters)}\n[The rest is too much to show.]\n`;
  }
  if (held?.bundle.name !== bundle.name) sendText();
  if (held) held.bundle.text += bundle.text;
  else held = message;
  if (++writes <= FREE_WRITES) sendText();
};

const jobs = {
  async start(details) {
    site = details.site;
    for (const path of site.keys()) putUnfetched(path);
    FS.mkdirTree(`${DRIVE}/${details.folder}`);
    FS.chdir(`${DRIVE}/${details.folder}`);
    const source = await (await fetch(`${indexURL}../extensions/dsctrw-course/static/start.py`)).text();
    pyodide.runPython(source, { globals: pyodide.toPy({ provide }), filename: "start.py" });
    pyodide.setInterruptBuffer(signals);
  },
  begin(details) {
    [flag, nextLook, writes, letters] = [details.flag, Date.now() + POLL, 0, 0];
    for (const path of details.files.keys()) remove(path);
    for (const path of details.folders) FS.mkdirTree(`${DRIVE}/${path}`);
    for (const [path, bytes] of details.files) if (bytes) put(path, bytes);
  },
  end() {
    flag = null;
    return changes();
  },
};

self.addEventListener("message", async ({ data, ports }) => {
  if (!data?.job) return;
  try {
    ports[0].postMessage({ answer: await jobs[data.job](data.details) });
  } catch (error) {
    // An error from Python has an empty message, as the kernel has taken over stderr.
    ports[0].postMessage({ error: error.message || `${error.type ?? error.name} in Python` });
  }
});
