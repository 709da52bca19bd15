// The active obligations, permissions and prohibitions, the most urgent first.

import { memo } from './cache.js';
import { h } from './dom.js';
import { why } from './explain.js';
import { instant, milliseconds, number, span } from './format.js';
import { choose, now, session } from './session.js';
import { agentChip, hint, link, panel, portion } from './widgets.js';

const VERBS = { obligation: 'must', permission: 'may', prohibition: 'must not' };
const URGENT = 60_000;

const due = ({ deadlineTime }) => (deadlineTime ? milliseconds(deadlineTime) : Number.MAX_VALUE);

export function obligations() {
  const { store, filter } = session;
  const shown = memo(['obligations'], [store.version, filter], () => {
    // One that names no agent is for anyone to answer.
    const found = [...store.instances.values()].filter(({ agent }) => !filter || !agent || agent === filter);
    return found.sort((a, b) => (a.modality === 'permission') - (b.modality === 'permission') || due(a) - due(b));
  });
  const { size, more } = portion(['obligations', filter], 30);
  const time = now();
  const oninput = ({ target }) => choose({ filter: target.value });
  const search = { id: 'filter', type: 'search', list: 'agents', placeholder: 'All agents', 'aria-label': 'Follow one agent' };

  return panel('Obligations',
    [h('span.count', number(shown.length)), h('input', { ...search, value: filter, oninput })],
    h('div.scroll',
      shown.length
        ? h('ul.rows', shown.slice(0, size).map((instance) => row(instance, time)))
        : hint(filter ? `Nothing is asked of ${filter}.` : 'Nothing is asked of anyone.'),
      more(shown.length)));
}

function row(instance, time) {
  const { id, artifact, agent, addressee, modality, commit, achieve, aim } = instance;
  const task = commit ? ['commit to ', h('strong', commit.mission)]
    : achieve ? ['achieve ', h('strong', achieve.goal)]
    : ['bring about ', h('code', aim)];
  return h('li.obligation', { key: `${id} ${artifact}` },
    h('span.what', agent ? agentChip(agent) : h('code', addressee), ` ${VERBS[modality]} `, task, ' in ', link(artifact)),
    countdown(instance, time),
    why({ artifact, instance: id }, `Why ${VERBS[modality]} ${agent || addressee} bring about ${aim}?`));
}

function countdown(instance, time) {
  const { deadlineTime, deadlineCondition } = instance;
  if (deadlineCondition) return h('span.due.until', { title: deadlineCondition }, `until ${deadlineCondition}`);
  if (!deadlineTime || time === undefined) return h('span.due', { title: 'No deadline' }, '–');
  const left = due(instance) - time;
  return h('span.due', { class: left < URGENT && 'urgent', title: `Due ${instant(due(instance))} UTC` }, span(left));
}
