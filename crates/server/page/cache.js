// What views need besides the watch. Whatever one drawing of the page does not ask for is forgotten.

import { redraw } from './dom.js';

const PAUSE = 150;
const RETRY = 3000;

let [entries, earlier] = [new Map(), new Map()];

export function beginDrawing() {
  [entries, earlier] = [new Map(), entries];
}

/** State that lasts while a view is on the page. */
export function local(key, initial = {}) {
  const id = JSON.stringify(key);
  const entry = entries.get(id) ?? earlier.get(id) ?? initial;
  entries.set(id, entry);
  return entry;
}

/** The result of `compute`, which runs again only when one of `inputs` has changed. */
export function memo(key, inputs, compute) {
  const entry = local(key);
  if (!entry.inputs?.every((input, at) => input === inputs[at])) Object.assign(entry, { inputs, value: compute() });
  return entry.value;
}

/** The last `value` or `error` of `read`, which runs again, one call at a time, when `version` has changed. */
export function remote(key, version, read) {
  const entry = local(key);
  if (!entry.busy && entry.version !== version) {
    Object.assign(entry, { busy: true, version });
    const started = performance.now();
    read()
      .then((value) => Object.assign(entry, { value, error: undefined }))
      .catch((error) => {
        entry.error = error;
        setTimeout(() => (entry.version = undefined), RETRY);
      })
      .finally(() => {
        redraw();
        // Resting for as long as the call took keeps a busy organisation from being read without a break.
        setTimeout(() => ((entry.busy = false), redraw()), Math.max(PAUSE, performance.now() - started));
      });
  }
  return entry;
}
