// JupyterLab loads an extension as a container of webpack's module federation. This is the smallest one.
(() => {
  const plugin = new URL("plugin.js", document.currentScript.src);
  let shared;
  const library = async (name) => (await Object.values(shared[name])[0].get())();
  (window._JUPYTERLAB ??= {})["dsctrw-course"] = {
    init(scope) {
      shared = scope;
    },
    async get() {
      const plugins = await (await import(plugin)).default(library);
      return () => plugins;
    },
  };
})();
