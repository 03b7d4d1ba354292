// JupyterLab loads an extension as a container of webpack's module federation. This is the smallest one.
// It offers the plugin.js beside it, under the name of the extension's folder.
(() => {
  const plugin = new URL("plugin.js", /** @type {HTMLScriptElement} */ (document.currentScript).src).href;
  /** @type {any} */
  let shared;
  const library = async (/** @type {string} */ name) => (await Object.values(shared[name])[0].get())();
  /** @type {any} */
  const page = window;
  (page._JUPYTERLAB ??= {})[plugin.replace(/.*\/(dsctrw-\w+)\/.*/, "$1")] = {
    init: (/** @type {unknown} */ scope) => (shared = scope),
    async get() {
      const plugins = await (await import(plugin)).default(library);
      return () => plugins;
    },
  };
})();
