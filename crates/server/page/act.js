// Acting as an agent: what Options allows as buttons, and any other operation through a form.

import { local } from './cache.js';
import { h, redraw } from './dom.js';
import { compose, operations, perform, subjectFields } from './operation.js';
import { list } from './rpc.js';
import { choose, read, session } from './session.js';
import { hint, loaded, panel, portion, problem } from './widgets.js';

export function act(selected) {
  const { agent, store } = session;
  const outcome = local(['outcome', store.id, agent]);
  const name = { id: 'agent', list: 'agents', placeholder: 'an agent’s name', autocomplete: 'off', spellcheck: 'false' };
  const oninput = ({ target }) => choose({ agent: target.value });
  const other = () => compose(outcome, selected);
  return panel('Act', [h('label', { for: 'agent' }, 'as'), h('input', { ...name, value: agent, oninput })],
    h('div.scroll', agent ? options(selected, outcome) : hint('Name an agent, new or not, to see what it can do now.')),
    agent && h('footer',
      h('div', { role: 'status' }, outcome.error ? problem(outcome.error) : outcome.done && h('p.done', `✓ ${outcome.done}`)),
      h('button', { id: 'other', onclick: other }, 'Other operation…')));
}

function options(selected, outcome) {
  const { agent, store } = session;
  const { size, button } = portion(['options'], 24);
  // A group is shown with its schemes, so their options belong here too.
  const chosen = store.artifacts.get(selected);
  const scopes = chosen ? [selected, ...[...chosen.schemes].slice(0, 5)] : [''];
  const found = read(['options', agent, selected], `${store.version} ${size}`, async (request) => {
    const ask = (artifact) => list('Options', { ...request, agent, artifact }, 'moves', size);
    const parts = await Promise.all(scopes.map(ask));
    return { moves: parts.flatMap(({ items }) => items), more: parts.some(({ more }) => more) };
  });
  const owed = new Set();
  for (const { agent: bound, modality, commit, achieve } of store.instances.values()) {
    if (bound !== agent || modality !== 'obligation') continue;
    if (commit) owed.add(`commit-mission\n${commit.scheme}\n${commit.mission}`);
    if (achieve) owed.add(`goal-achieved\n${achieve.scheme}\n${achieve.goal}`);
  }
  const isOwed = ({ operation, artifact, target }) => owed.has(`${operation}\n${artifact}\n${target}`);

  return loaded(found, ({ moves, more }) => [
    !moves.length && hint(`${agent} has no role, mission or goal to take up${selected ? ' here' : ''}.`),
    [...Map.groupBy(moves.toSorted((a, b) => isOwed(b) - isOwed(a)).slice(0, size), ({ artifact }) => artifact)].map(
      ([artifact, here]) => h('div.moves', { key: artifact, role: 'group', 'aria-label': artifact },
        h('span.label', artifact),
        here.map((move) => moveButton(move, isOwed(move), outcome)))),
    (more || moves.length > size) && button(),
  ]);
}

function moveButton(move, owed, outcome) {
  const method = operations.get(move.operation);
  const [artifact, target] = subjectFields(method);
  const values = { [artifact.name]: move.artifact, [target.name]: move.target };
  const onclick = async ({ currentTarget }) => {
    if (move.arguments.length) return compose(outcome, '', method, { ...values, arguments: move.arguments.join('\n') });
    // The button is about to go, and the keyboard's place should not go with it.
    Object.assign(currentTarget.closest('.scroll'), { tabIndex: -1 }).focus();
    await perform(outcome, method, values);
    redraw();
  };
  const title = owed ? `${move.step} (an obligation)` : move.step;
  return h('button.move', { key: move.step, class: owed && 'primary', title, onclick },
    move.operation, ' ', h('strong', move.target), move.arguments.length > 0 && '…');
}
