// The list of artifacts, with each subgroup under its parent.

import { local, memo } from './cache.js';
import { h, redraw } from './dom.js';
import { number } from './format.js';
import { address, session } from './session.js';
import { hint, portion } from './widgets.js';

const HEADINGS = { group: 'Groups', scheme: 'Schemes', norms: 'Norms', institution: 'Institutions', scene: 'Scenes' };
const byId = new Intl.Collator('en', { numeric: true }).compare;

/** Every artifact with its depth: by kind, and then as a tree. */
export function outline() {
  const { artifacts, treeVersion } = session.store;
  return memo(['outline'], [treeVersion], () => {
    const kinds = Object.keys(HEADINGS);
    const order = (a, b) => kinds.indexOf(b.kind) - kinds.indexOf(a.kind) || byId(b.id, a.id);
    const children = Map.groupBy([...artifacts.values()].sort(order), ({ parent }) =>
      artifacts.has(parent) ? parent : '');
    const rows = [];
    const pending = (children.get('') ?? []).map((artifact) => ({ artifact, depth: 0 }));
    for (let row; (row = pending.pop()); rows.push(row)) {
      for (const artifact of children.get(row.artifact.id) ?? []) pending.push({ artifact, depth: row.depth + 1 });
    }
    return rows;
  });
}

export function navigation({ view = '', artifact: selected }) {
  const search = local(['search'], { text: '' });
  const rows = outline();
  const kinds = memo(['found'], [rows, search.text], () => {
    const wanted = search.text.trim().toLowerCase();
    const matches = ({ artifact: { id, type } }) => `${id}\n${type}`.toLowerCase().includes(wanted);
    return [...Map.groupBy(wanted ? rows.filter(matches) : rows, ({ artifact }) => artifact.kind)];
  });
  const page = (name, title) =>
    h('li', h('a', { href: address(name && { view: name }), 'aria-current': !selected && view === name && 'page' }, title));
  const onkeydown = ({ key }) => {
    if (key === 'Enter' && kinds.length) location.hash = address({ artifact: kinds[0][1][0].artifact.id });
  };
  const oninput = ({ target }) => ((search.text = target.value), redraw());
  const field = { id: 'search', type: 'search', placeholder: 'Find an artifact  /', 'aria-label': 'Find an artifact' };

  return h('nav', { 'aria-label': 'Artifacts' },
    h('ul.pages', page('', 'Overview'), page('program', 'NOPL'), page('nodes', 'Nodes')),
    h('input', { ...field, oninput, onkeydown }),
    kinds.map(([kind, found]) => {
      const { size, more } = portion(['outline', kind], 20);
      return h('section', { key: kind },
        h('h2', HEADINGS[kind] ?? kind, h('span.count', number(found.length))),
        h('ul', found.slice(0, size).map((row) => entry(row, selected))),
        more(found.length));
    }),
    search.text && !kinds.length && hint('None matches.'));
}

function entry({ artifact: { id, type, wellFormed }, depth }, selected) {
  const state = wellFormed ? 'well formed' : 'not well formed';
  const style = { paddingLeft: `${10 + Math.min(depth, 6) * 12}px` };
  return h('li', { key: id },
    h('a', { href: address({ artifact: id }), title: id, style, 'aria-current': id === selected && 'page' },
      h('span.name', id),
      h('span.type', type),
      type && h('span.mark', { class: wellFormed ? 'good' : 'warn', role: 'img', 'aria-label': state, title: state },
        wellFormed ? '✓' : '!')));
}
