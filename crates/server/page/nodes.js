// Which node hosts what.

import { h } from './dom.js';
import { count } from './format.js';
import { call, list } from './rpc.js';
import { poll, read, session } from './session.js';
import { badge, hint, link, loaded, portion } from './widgets.js';

export function nodes() {
  const { size, button } = portion(['placements'], 300);
  const version = `${poll()} ${session.store.treeVersion} ${size}`;
  const found = read(['nodes'], version, async (request) => {
    const [{ nodes }, placements] = await Promise.all([
      call('ListNodes', {}),
      list('ListPlacements', request, 'placements', size),
    ]);
    return { nodes, ...placements };
  });
  return loaded(found, ({ nodes, items, more }) => {
    const hosted = Map.groupBy(items, ({ node }) => node);
    const known = new Map(nodes.map((node) => [node.name, node]));
    const names = new Set([...known.keys(), ...hosted.keys()]);
    return [
      !nodes.length && hint('This server is not part of a cluster, so it hosts everything.'),
      [...names].map((name) =>
        card(name || (nodes.length ? 'No node yet' : 'This server'), known.get(name), hosted.get(name))),
      more && button(),
    ];
  });
}

function card(name, node, placements = []) {
  const chip = ({ artifact, pinnedTo }) =>
    h('span.chip', { key: artifact }, link(artifact), pinnedTo && ` pinned to ${pinnedTo}`);
  return h('article.card', { key: name },
    h('header', h('span.kind', 'node'), h('h2', name),
      h('span.about', node && `${node.url} · ${count(node.artifactCount, 'artifact')} of all organisations`),
      node && (node.leaving ? badge('warn', 'leaving') : badge('good', '✓ up'))),
    h('div.detail', placements.length ? placements.map(chip) : h('span.label', 'It hosts none of those listed')));
}
