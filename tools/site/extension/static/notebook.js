// What the extension knows about the JSON of a notebook.

import { crc32 } from "./zip.js";

const WIDGET_VIEW = "application/vnd.jupyter.widget-view+json";

const joined = (text) => (Array.isArray(text) ? text.join("") : text);

export const isNotebook = (content) => Array.isArray(content?.cells) && content.metadata instanceof Object;

/** Return a checksum of what a learner can type. `fingerprint` in course/_notebooks.py must give the same. */
export function fingerprint(notebook) {
  const cells = notebook.cells.filter((cell) => joined(cell.source));
  const text = cells.map((cell) => `${cell.cell_type}\n${joined(cell.source)}`).join("\0");
  const bytes = new TextEncoder().encode(text);
  return `${crc32(bytes)}-${bytes.length}`;
}

/** Leave an output only its still picture, since a widget's view dies with its kernel. Return whether it had one. */
export const stripView = ({ data = {} }) => WIDGET_VIEW in data && delete data[WIDGET_VIEW];

/** Do to a notebook what the installed course's server does: join text that is stored by lines, and strip views. */
export function tidy(notebook) {
  delete notebook.metadata.widgets;
  for (const cell of notebook.cells) {
    cell.source = joined(cell.source);
    for (const { data = {} } of cell.outputs ?? []) {
      stripView({ data });
      for (const type in data) if (!type.endsWith("json")) data[type] = joined(data[type]);
    }
  }
  return notebook;
}

/** Remove JupyterLab's marks of trust, which let outputs run scripts and must not travel in a file. */
export function distrust(notebook) {
  for (const cell of notebook.cells) delete cell.metadata?.trusted;
  return notebook;
}
