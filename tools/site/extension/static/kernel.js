// The page's side of a kernel. worker.js is the other side.
//
// JupyterLite shares files with Python through a service worker, which plain HTTP does not allow, and it
// cannot interrupt. So here files are copied in before each request and out after it, and an interrupt is
// the revoking of a blob's address, which a busy worker can notice.

const REQUESTS_THAT_RUN_CODE = ["execute_request", "comm_msg"];

const newFlag = () => URL.createObjectURL(new Blob(["running"]));

export class Kernel {
  state = "loading";
  #queue = Promise.resolve();
  #stops = 0; // errors and interrupts so far: each drops the cells that were waiting
  #flag = newFlag();

  /** Take charge of JupyterLite's `kernel`. Call `onChange` when `state` changes. */
  constructor(kernel, store, onChange) {
    Object.assign(this, { kernel, store, onChange, worker: kernel._worker });
    this.stale = new Set();
    kernel.disposed.connect(store.watch((path) => this.stale.add(path)));
    this.#queue = this.#start().catch((error) => this.fail(error.message));

    // JupyterLite's own queue drops the waiting messages after an error, and never answers them.
    const [handle, execute, comm] = ["handleMessage", "executeRequest", "commMsg"].map((name) =>
      kernel[name].bind(kernel),
    );
    let dropped = false;
    kernel.handleMessage = async (message) => {
      const stops = this.#stops;
      this.#queue = this.#queue
        .then(() => {
          dropped = stops !== this.#stops;
          const runsCode = REQUESTS_THAT_RUN_CODE.includes(message.header.msg_type);
          return runsCode ? this.#run(message, handle) : handle(message);
        })
        .catch(console.error);
    };
    kernel.executeRequest = async (content) => {
      if (dropped) return { status: "aborted", execution_count: null };
      const failure = (error) => ({ status: "error", ename: error.name, evalue: error.message, traceback: [] });
      const reply = await execute(content).catch(failure);
      if (reply.status === "error" && content.stop_on_error !== false) this.#stops++;
      return reply;
    };
    kernel.commMsg = (message) => comm(message).catch(console.warn);
  }

  /** Call one of the worker's `jobs`, and return its answer. */
  #ask(job, details) {
    const { port1, port2 } = new MessageChannel();
    this.worker.postMessage({ job, details }, [port2]);
    return new Promise((resolve, reject) => {
      port1.onmessage = ({ data }) => {
        port1.close();
        data.error ? reject(new Error(data.error)) : resolve(data.answer);
      };
    });
  }

  async #start() {
    await this.kernel.ready;
    for (const path of await this.store.paths()) this.stale.add(path);
    const site = Object.keys(this.store.versions).map((path) => [path, this.store.url(path)]);
    await this.#ask("start", { site: new Map(site), folder: this.kernel.location });
    this.state = "ready";
    this.onChange(this);
  }

  async #run(message, handle) {
    const [flag, files] = [this.#flag, new Map()];
    for (const path of this.stale) {
      this.stale.delete(path);
      files.set(path, await this.store.read(path));
    }
    const folders = [];
    for (const [path, bytes] of files) if (!bytes && (await this.store.storage.getItem(path))) folders.push(path);
    for (const path of folders) files.delete(path);
    await this.#ask("begin", { files, folders, flag }).catch(console.error);
    await handle(message);
    try {
      for (const [path, bytes] of await this.#ask("end")) {
        await (bytes ? this.store.write(path, bytes) : this.store.remove(path));
      }
    } catch (error) {
      this.onChange(this, `A file that Python wrote could not be saved: ${error.message}`);
    }
  }

  fail(message) {
    const reason = message.split("Stack trace:")[0].trim().split("\n").at(-1).slice(0, 200);
    this.state = "failed";
    this.onChange(this, `Python could not be loaded, or has crashed (${reason}). Your text is safe.`);
  }

  /** Raise KeyboardInterrupt. The promise is kept when the running code has stopped. */
  interrupt() {
    this.#stops++;
    URL.revokeObjectURL(this.#flag);
    this.#flag = newFlag();
    return this.state === "ready" ? this.#queue : Promise.resolve();
  }
}
