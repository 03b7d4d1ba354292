// The JupyterLab plugin that joins the parts of the extension.

import * as bar from "./bar.js";
import { Documents } from "./documents.js";
import { Kernel } from "./kernel.js";
import { Store } from "./store.js";
import * as work from "./work.js";

const FIRST_LESSON = "notebooks/00_start_here.ipynb";
const PYODIDE = "@jupyterlite/pyodide-kernel-extension";
const ZIP_NAME = "my-course-work.zip";
const PATIENCE = 5000; // ms that an interrupt may take before we offer a restart
const NARROW = 1100; // px: in a narrower window the list of files starts closed

/** Offer Pyodide under the installed course's name for its kernel, so that notebooks travel unchanged. */
async function addKernel(app, store, specs, client, manager) {
  const kernels = new Map();
  const panels = () => [...app.shell.widgets("main")].filter((panel) => manager.contextForWidget(panel));
  const panelOf = (id) => panels().find(({ context }) => context.sessionContext.session?.kernel?.id === id);
  const offerRestart = (id, text) =>
    bar.notify(id, text, { "Restart Python": () => panelOf(id)?.context.sessionContext.restartKernel() });
  const showState = () => {
    const session = app.shell.currentWidget?.sessionContext;
    const starting = session && !session.isReady ? "loading" : "none";
    bar.showState(kernels.get(session?.session?.kernel?.id)?.state ?? starting);
  };
  const onChange = ({ kernel }, trouble) => {
    showState();
    if (trouble) offerRestart(kernel.id, trouble);
  };
  app.shell.currentChanged.connect((_, { newValue }) => {
    newValue?.sessionContext?.kernelChanged.connect(showState);
    newValue?.sessionContext?.ready.then(showState);
    showState();
  });

  client.interrupt = async (id) => {
    const text = "Python has not stopped. A restart forgets the variables, and keeps all that you typed.";
    const timer = setTimeout(() => kernels.has(id) && offerRestart(id, text), PATIENCE);
    const withdraw = () => (clearTimeout(timer), bar.dismiss(id));
    kernels.get(id)?.interrupt().then(withdraw);
  };

  // JupyterLite gives a notebook the running kernel of any other with the same name, as a lesson's is its
  // sheet's. The path is unique, and JupyterLab gives the session its real name as soon as it has started.
  const { sessions } = app.serviceManager;
  const startNew = sessions.startNew.bind(sessions);
  sessions.startNew = (options, ...rest) => startNew({ ...options, name: options.path }, ...rest);

  // JupyterLite takes another route to the files on a host that isolates its pages. Keep to the tested one.
  Object.defineProperty(window, "crossOriginIsolated", { value: false });
  const lite = await window._JUPYTERLAB[PYODIDE].get("./extension");
  const register = ({ spec, create }) =>
    specs.register({
      spec: { ...spec, name: "python3" },
      async create(options) {
        const kernel = await create(options);
        const ours = new Kernel(kernel, store, onChange);
        kernel._logger = ({ payload: { level, data } }) => {
          const fatal = ours.state === "loading" || data.startsWith("Pyodide has");
          if (level === "critical" && fatal) ours.fail(data);
        };
        kernels.set(kernel.id, ours);
        kernel.disposed.connect(() => (kernels.delete(kernel.id), bar.dismiss(kernel.id)));
        showState();
        return kernel;
      },
    });
  lite().default[0].activate(app, { register }, null, null);
}

function reportOutdated(paths, store, documents, manager) {
  for (const path of paths) {
    bar.notify(path, `The site has a newer version of ${path}. You changed yours, so it is kept.`, {
      async "Keep mine under another name, and open the new one"() {
        await documents.saveAll();
        const mine = await work.freeName(store, path, "my version");
        await manager.rename(path, mine);
        manager.openOrReveal(path);
        bar.notify(path, `Your version is ${mine}.`);
      },
    });
  }
}

function connectButtons(app, store, documents, manager) {
  const key = `dsctrw-course ${store.baseUrl} downloaded`;
  bar.showDownloaded(localStorage.getItem(key));
  bar.connect({
    async download() {
      const { zip, count } = await work.pack(store, documents.unsaved());
      if (!count) return bar.notify("work", "There is nothing to download yet: you have changed no file.");
      bar.dismiss("work");
      Object.assign(document.createElement("a"), { href: URL.createObjectURL(zip), download: ZIP_NAME }).click();
      localStorage.setItem(key, new Date().toISOString());
      bar.showDownloaded(localStorage.getItem(key));
    },
    async bringIn(file) {
      await documents.saveAll();
      const folder = app.shell.currentWidget?.context?.path.replace(/[^/]*$/, "") ?? "";
      const placed = await work.bringIn(store, file, folder);
      const beside = placed.filter(({ path, place }) => path !== place).map(({ place }) => place);
      const kept = beside.length ? ` Yours are kept, and beside them you will find: ${beside.join(", ")}.` : "";
      const what = placed.length === 1 ? placed[0].path : `${placed.length} files`;
      bar.notify("work", placed.length ? `Brought in ${what}.${kept}` : "That is all here already.");
      reportOutdated(await work.update(store), store, documents, manager);
      const notebooks = placed.filter(({ place }) => place.endsWith(".ipynb"));
      if (notebooks.length === 1) manager.openOrReveal(notebooks[0].place);
    },
  });
}

/** Open the notebook that the address names, or else the last one. Keep the address true, for a reload. */
async function openFirst(app, store, manager) {
  const key = `dsctrw-course ${store.baseUrl} last`;
  const asked = new URLSearchParams(location.search).get("path");
  const exists = async (path) => path in store.versions || (path && (await store.model(path)));
  let path = asked ?? localStorage.getItem(key);
  if (!(await exists(path))) {
    if (asked) bar.notify("work", `There is no ${asked} here, so this is the first lesson.`);
    path = FIRST_LESSON;
  }
  const remember = () => {
    const context = app.shell.currentWidget && manager.contextForWidget(app.shell.currentWidget);
    if (!context) return;
    context.pathChanged.connect(remember);
    localStorage.setItem(key, context.path);
    history.replaceState(null, "", `?path=${encodeURIComponent(context.path).replaceAll("%2F", "/")}`);
  };
  app.shell.currentChanged.connect(remember);
  await app.started;
  manager.openOrReveal(path);
  await app.restored;
  const folder = `/${path.split("/").slice(0, -1).join("/")}`;
  await app.commands.execute("filebrowser:go-to-path", { path: folder, dontShowBrowser: true });
  if (window.innerWidth < NARROW) app.shell.collapseLeft();
  app.shell.currentWidget?.activate();
}

export default async function plugins(library) {
  const names = ["coreutils", "services", "docmanager", "notebook"].map((name) => `@jupyterlab/${name}`);
  const libraries = await Promise.all([...names, "@jupyterlite/kernel"].map(library));
  const [{ PageConfig }, services, docmanager, notebook, kernel] = libraries;
  const baseUrl = PageConfig.getBaseUrl();
  // No other JupyterLite, and no other copy of the course on this host, may share the learner's files.
  PageConfig.setOption("contentsStorageName", `dsctrw-course ${new URL(baseUrl).pathname}`);
  const versions = fetch(`${baseUrl}course.json`, { cache: "no-cache" }).then((response) => response.json());
  // An iPad says that it is a Mac, and only a page can tell that it is not. worker.js needs to know.
  const settings = JSON.parse(PageConfig.getOption("litePluginSettings"));
  settings[`${PYODIDE}:kernel`].loadPyodideOptions.iPad = navigator.platform === "MacIntel" && navigator.maxTouchPoints > 1;
  PageConfig.setOption("litePluginSettings", JSON.stringify(settings));
  // This JupyterLab's table of contents throws an error if a cell is drawn before its headings are known.
  const { getCellHeadings } = notebook.NotebookToCModel.prototype;
  notebook.NotebookToCModel.prototype.getCellHeadings = function (cell) {
    return getCellHeadings.call(this, cell).filter(Boolean);
  };
  return {
    id: "dsctrw-course:plugin",
    autoStart: true,
    requires: [
      services.IDefaultDrive,
      docmanager.IDocumentManager,
      docmanager.IDocumentWidgetOpener,
      kernel.IKernelSpecs,
      kernel.IKernelClient,
    ],
    async activate(app, drive, manager, opener, specs, client) {
      try {
        const store = new Store(drive, await drive.storage, await versions, baseUrl);
        const documents = new Documents(store, (path, error) =>
          bar.notify("saving", `${path} is not saved (${error.message}). Press Download my work, which has it.`),
        );
        opener.opened.connect((_, { context }) => documents.add(context));
        connectButtons(app, store, documents, manager);
        reportOutdated(await work.update(store), store, documents, manager);
        await addKernel(app, store, specs, client, manager);
        openFirst(app, store, manager);
      } catch (error) {
        bar.showState("failed");
        bar.notify("failure", `The course could not start (${error.message}). Let this site store data, and reload.`);
      }
    },
  };
}
