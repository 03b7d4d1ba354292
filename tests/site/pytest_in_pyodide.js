// node pytest_in_pyodide.js PYODIDE CHECKOUT LIBRARIES ARGUMENT ...
// Runs pytest on the checkout inside Pyodide. LIBRARIES is a folder with pytest and what it needs.

const [indexURL, checkout, libraries, ...pytestArguments] = process.argv.slice(2);

(async () => {
  const { loadPyodide } = require(`${indexURL}/pyodide.js`);
  const pyodide = await loadPyodide({ indexURL, packages: ["scipy", "matplotlib", "pandas", "ipython"] });
  pyodide.mountNodeFS("/checkout", checkout);
  pyodide.mountNodeFS("/libraries", libraries);
  pyodide.globals.set("arguments", pyodide.toPy(pytestArguments));
  process.exit(
    pyodide.runPython(`
      import os, sys
      os.chdir("/checkout")
      sys.path += ["/checkout", "/libraries"]
      sys.dont_write_bytecode = True
      import numpy, pytest
      assert numpy.dtype(int).itemsize == 4
      int(pytest.main(arguments))
    `),
  );
})();
