// The middle of the page: a card for each artifact in view.

import { memo } from './cache.js';
import { h } from './dom.js';
import { why } from './explain.js';
import { count, milliseconds, span } from './format.js';
import { goalTree } from './goals.js';
import { outline } from './outline.js';
import { list } from './rpc.js';
import { address, artifactState, read, session } from './session.js';
import { agentChip, badge, breakable, detail, hint, link, loaded, portion, seats } from './widgets.js';

const CARDS = 6;
const DEEPEST_INDENT = 6;

/** All the artifacts, or one with its subgroups and their schemes. */
export function board(selected) {
  const { store } = session;
  if (!store.loaded) return hint(`Reading ${count(store.artifacts.size, 'artifact')}…`);
  if (selected && !store.artifacts.has(selected)) return h('div.empty', h('h2', 'No such artifact'), hint(selected));
  if (!store.artifacts.size) {
    return h('div.empty', h('h2', 'Nothing here yet'), hint('Name an agent under Act, and create a group or a scheme.'));
  }
  const rows = selected ? memo(['family', selected], [store.version], () => family(selected)) : outline();
  const { size, more } = portion(['board', selected], CARDS);
  return [rows.slice(0, size).map(card), more(rows.length)];
}

function family(id) {
  const rows = outline();
  const first = rows.findIndex(({ artifact }) => artifact.id === id);
  const end = rows.findIndex(({ depth }, at) => at > first && depth <= rows[first].depth);
  const tree = rows.slice(first, end < 0 ? undefined : end);
  const schemes = new Set(tree.flatMap(({ artifact }) => [...artifact.schemes]));
  return [
    ...tree.map(({ artifact, depth }) => ({ artifact, depth: depth - tree[0].depth })),
    ...rows.filter(({ artifact }) => schemes.has(artifact.id)),
  ];
}

function card({ artifact: { id, kind, type, version }, depth }) {
  const state = artifactState(id);
  const { group, scheme, owner } = state.value?.artifact ?? {};
  const formed = group ?? scheme;
  const style = { marginLeft: `${Math.min(depth, DEEPEST_INDENT) * 28}px` };
  return h('article.card', { key: id, class: depth > 0 && 'nested', style, 'aria-label': `${kind} ${id}` },
    h('header',
      h('span.kind', { class: kind }, kind),
      h('h2', link(id)),
      h('span.about', [type, owner && `owned by ${owner}`].filter(Boolean).join(' · ')),
      h('a.quiet', { href: address({ view: 'program', artifact: id }) }, type ? 'NOPL' : 'Program'),
      scheme?.finished && badge('good', '✓ finished'),
      formed?.wellFormed && !scheme?.finished && badge('good', '✓ well formed'),
      formed && !formed.wellFormed && why({ artifact: id }, `Why is ${id} not well formed?`, 'Not well formed: why?')),
    loaded(state, ({ artifact }) => (group ? groupBody : scheme ? schemeBody : programBody)(artifact, version)));
}

const violation = (name) => badge('bad', name);
const term = (text) => h('code.chip', text);

function groupBody({ id, group }) {
  const subgroup = (child) =>
    h('span.chip', link(child), !session.store.artifacts.get(child)?.wellFormed && ' (not well formed)');
  const roles = group.roles.map((role) => ({ ...role, name: role.id, members: role.players }));
  const kinds = group.subgroups.map((kind) => ({ ...kind, name: kind.type, members: kind.groups, show: subgroup }));
  return [
    seats([id, 'roles'], ['Role', 'Bounds', 'Players'], roles),
    seats([id, 'subgroups'], ['Subgroup type', 'Bounds', 'Groups'], kinds),
    detail([id], 'Subgroup of', group.parent ? [group.parent] : [], link),
    detail([id], 'Responsible for', group.schemes, link),
    detail([id], 'Once well formed, responsible for', group.pendingSchemes, link),
    detail([id], 'Violations', group.violations, violation),
  ];
}

function schemeBody(artifact) {
  const { id, scheme } = artifact;
  const missions = scheme.missions.map((mission) => ({
    ...mission, name: mission.id, members: mission.agents, excused: mission.accomplished,
  }));
  const report = (made) => term(`${made.id}(${made.arguments.join(', ')}) by ${made.agent}`);
  return [
    goalTree(artifact),
    seats([id, 'missions'], ['Mission', 'Bounds', 'Committed'], missions),
    detail([id], 'Responsible groups', scheme.groups, link),
    !scheme.groups.length && hint('No group is responsible for it, so no agent can commit to a mission.'),
    detail([id], 'Exceptions', scheme.exceptions, report),
    detail([id], 'Accounts', scheme.accounts, report),
    detail([id], 'Violations', scheme.violations, violation),
  ];
}

/** A norms artifact, an institution or a scene. */
function programBody({ id, norms, institution, scene }, version) {
  const { size, button } = portion([id, 'facts'], 60);
  const facts = read(['facts', id], `${version} ${size}`, (request) =>
    list('ListFacts', { ...request, artifact: id }, 'facts', size));
  const round = scene && `${scene.round}${scene.roundLength ? ` (one every ${span(milliseconds(scene.roundLength))})` : ''}`;
  const text = (value) => h('span', value);
  const fact = ({ term, normInstance }) => h('li', { key: term, class: normInstance && 'norm' }, h('code', breakable(term)));
  return [
    detail([id], 'Runs', norms?.programs ?? [(institution ?? scene)?.program], text),
    norms?.writers?.anyone
      ? detail([id], 'Writers', ['anyone'], text)
      : detail([id], 'Writers', norms?.writers?.agents ?? [], agentChip),
    detail([id], 'Actions', institution?.actions ?? [], term),
    detail([id], 'Norms in force', institution?.norms ?? [], term),
    detail([id], 'Round', round ? [round] : [], text),
    loaded(facts, ({ items, more }) => [
      items.length ? h('ul.facts', { 'aria-label': 'Facts' }, items.map(fact)) : hint('It shows no facts.'),
      more && button(),
    ]),
  ];
}
