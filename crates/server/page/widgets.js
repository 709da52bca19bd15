// Small parts that several views share.

import { local } from './cache.js';
import { h, redraw } from './dom.js';
import { bounds, number } from './format.js';
import { address, choose, session } from './session.js';

const FEW = 12;
const BREAKS = 100;

export const link = (artifact) => h('a', { href: address({ artifact }) }, artifact);
export const badge = (tone, text) => h('span.badge', { class: tone }, text);
export const hint = (...text) => h('p.hint', ...text);
export const problem = (error) => h('p.problem', { role: 'alert' }, error.message);

/** Lets a long term wrap after its commas, rather than within a name. Each place costs an element. */
export function breakable(text) {
  const parts = text.split(/(?<=,)/, BREAKS);
  return [parts.map((part) => [part, h('wbr')]), text.slice(parts.join('').length)];
}

/** What `show` makes of a remote value, once it is there. */
export const loaded = ({ value, error }, show) =>
  error ? problem(error) : value === undefined ? hint('Loading…') : show(value);

/** An agent's name, which narrows the obligations and the timeline to that agent. */
export function agentChip(agent) {
  const on = session.filter === agent;
  const onclick = () => choose({ filter: on ? '' : agent });
  return h('button.chip', { key: agent, onclick, title: `Follow ${agent}`, 'aria-pressed': String(on) }, agent);
}

/** How many items of a long list to show, and a button for more. */
export function portion(key, step) {
  const state = local(['portion', ...key], { size: step });
  const onclick = () => ((state.size += Math.max(step, 100)), redraw());
  const button = (rest) => h('button.more', { onclick }, rest ? `${number(rest)} more…` : 'More…');
  return { size: state.size, button, more: (total) => total > state.size && button(total - state.size) };
}

export function some(key, items, show, step = FEW) {
  const { size, more } = portion(key, step);
  return [items.slice(0, size).map(show), more(items.length)];
}

/** A table of roles, subgroup types or missions, each with its members against its bounds. */
export function seats(key, heading, rows) {
  if (!rows.length) return undefined;
  const { size, more } = portion(key, 24);
  const head = h('tr', heading.map((title) => h('th', { scope: 'col' }, title)));
  const body = rows.slice(0, size).map((row) => seat(key, row));
  return [h('table.seats', h('thead', head), h('tbody', body)), more(rows.length)];
}

function seat(key, { name, cardinality, members, show = agentChip, excused }) {
  const missing = excused ? 0 : cardinality.min - members.length;
  const excess = excused ? 0 : members.length - (cardinality.max ?? Infinity);
  return h('tr', { key: `${show.name} ${name}` },
    h('th', { scope: 'row' }, name),
    h('td.bounds', h('strong', number(members.length)), ` of ${bounds(cardinality)}`),
    h('td', h('div.chips',
      some([...key, show.name, name], members, show),
      missing > 0 && h('span.chip.vacant', `needs ${missing}${members.length ? ' more' : ''}`),
      excess > 0 && badge('bad', `${excess} too many`),
      excused && badge('good', '✓ accomplished'))));
}

/** A line of labelled things, unless there are none. */
export const detail = (key, label, items, show) =>
  items.length > 0 && h('div.detail', { key: label }, h('span.label', label), some([...key, label], items, show));

export const panel = (title, extra, ...content) =>
  h('section.panel', { key: title, 'aria-label': title }, h('header', h('h2', title), extra), content);

export function dialog(title, ...content) {
  const close = (event) => event.target.closest('dialog').close();
  const onclose = () => choose({ dialog: undefined });
  return h('dialog', { created: (element) => element.showModal(), onclose, 'aria-label': title },
    h('header', h('h2', title), h('button.quiet', { onclick: close }, 'Close')),
    content);
}
