// "Why?", answered by the server's Explain.

import { h } from './dom.js';
import { call } from './rpc.js';
import { choose, read, session } from './session.js';
import { dialog, loaded } from './widgets.js';

/** The subject is an `artifact`, perhaps with a `goal` or an `instance`. */
export const explain = (subject) => choose({ dialog: () => explanation(subject) });

export const why = (subject, label, text = 'Why?') =>
  h('button.why', { onclick: () => explain(subject), 'aria-label': label }, text);

function explanation(subject) {
  const version = session.store.artifacts.get(subject.artifact)?.version ?? 0;
  const answer = read(['explain', subject], version, (request) => call('Explain', { ...request, ...subject }));
  const next = ({ goal, artifact }) =>
    (goal && why({ artifact: subject.artifact, goal }, `Why ${goal}?`)) ||
    (artifact && why({ artifact }, `Why ${artifact}?`));
  const reason = (part) => {
    const said = part.message.includes(part.formula.replace(/^not /, ''));
    return h('li', part.message, ' ', next(part), !said && h('code', part.formula));
  };

  return dialog('Why?', h('div.explanation', { 'aria-live': 'polite' }, loaded(answer, (found) => [
    h('p.summary', found.summary),
    found.reasons.length > 0 && h('ul.reasons', found.reasons.map(reason)),
    found.bindings.length > 0 && [
      h('h3', 'Bindings'),
      h('div.chips', found.bindings.map(({ name, value }) => h('code.chip', `${name} = ${value}`))),
    ],
    found.norm && [h('h3', 'Norm'), h('pre', { tabindex: 0 }, found.norm)],
  ])));
}
