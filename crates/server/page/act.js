// Acting as an agent: what ListOptions allows as buttons, and any other operation through a form.

import { local, memo } from './cache.js';
import { h, redraw } from './dom.js';
import { compose, operations, perform, subjectFields } from './operation.js';
import { list } from './rpc.js';
import { choose, read, session } from './session.js';
import { hint, loaded, panel, portion, problem } from './widgets.js';

const MOVES = 24;
const SCHEMES = 4;

export function act(selected) {
  const { agent, store } = session;
  const outcome = local(['outcome', store.id, agent]);
  const name = { id: 'agent', list: 'agents', placeholder: 'an agent’s name', autocomplete: 'off', spellcheck: 'false' };
  const oninput = ({ target }) => choose({ agent: target.value });
  const other = () => compose(outcome, selected);
  return panel('Act', [h('label', { for: 'agent' }, 'as'), h('input', { ...name, value: agent, oninput })],
    h('div.scroll', agent ? options(selected, outcome) : hint('Name an agent, new or not, to see what it can do now.')),
    agent && h('footer',
      h('div', { role: 'status' },
        outcome.error ? problem(outcome.error) : outcome.done && h('p.done', `✓ ${outcome.done}`)),
      h('button', { id: 'other', onclick: other }, 'Other operation…')));
}

function options(selected, outcome) {
  const { agent, store } = session;
  const { size, button } = portion(['options'], MOVES);
  const { owed, owing } = memo(['owed'], [store.version, agent], () => debts(agent));
  // A group is shown with its schemes. Of a whole organisation only the start is searched, so debts come first.
  const chosen = store.artifacts.get(selected);
  const scopes = chosen ? [selected, ...chosen.schemes.values().take(SCHEMES)] : [...owing.values().take(SCHEMES), ''];
  const found = read(['options', agent, selected], `${store.version} ${size}`, async (request) => {
    const ask = (artifact) => list('ListOptions', { ...request, agent, artifact }, 'moves', size, size / MOVES);
    const parts = await Promise.all(scopes.map(ask));
    const moves = new Map(parts.flatMap(({ items }) => items).map((move) => [move.step, move]));
    return { moves: [...moves.values()], more: parts.some(({ more }) => more) };
  });
  const isOwed = ({ operation, artifact, target }) => owed.has(`${operation}\n${artifact}\n${target}`);

  return loaded(found, ({ moves, more }) => [
    !moves.length && !more && hint(`${agent} has no role, mission or goal to take up${selected ? ' here' : ''}.`),
    [...Map.groupBy(moves.toSorted((a, b) => isOwed(b) - isOwed(a)).slice(0, size), ({ artifact }) => artifact)].map(
      ([artifact, here]) => h('div.moves', { key: artifact, role: 'group', 'aria-label': artifact },
        h('span.label', artifact),
        here.map((move) => moveButton(move, isOwed(move), outcome)))),
    (more || moves.length > size) && button(),
  ]);
}

/** The moves that would meet the agent's obligations, and the schemes that they are in. */
function debts(agent) {
  const [owed, owing] = [new Set(), new Set()];
  for (const { agent: bound, modality, commit, achieve } of session.store.instances.values()) {
    if (bound !== agent || modality !== 'obligation') continue;
    if (commit) owed.add(`commit-mission\n${commit.scheme}\n${commit.mission}`);
    if (achieve) owed.add(`goal-achieved\n${achieve.scheme}\n${achieve.goal}`);
    if (commit ?? achieve) owing.add((commit ?? achieve).scheme);
  }
  return { owed, owing };
}

function moveButton(move, owed, outcome) {
  const method = operations.get(move.operation);
  const [artifact, target] = subjectFields(method);
  const values = { [artifact.name]: move.artifact, [target.name]: move.target };
  const onclick = async ({ currentTarget, detail }) => {
    // By the second half of a double click, another move may have taken this one's place.
    if (detail > 1) return;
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
