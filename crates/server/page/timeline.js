// What has happened, the latest first.

import { local } from './cache.js';
import { h, redraw } from './dom.js';
import { count, instant, number } from './format.js';
import { session } from './session.js';
import { badge, breakable, hint, panel, portion } from './widgets.js';

export function timeline() {
  const { store, filter } = session;
  const concerns = ({ agent, changes }) => agent === filter || changes.some((change) => agentOf(change) === filter);
  const events = (filter ? store.events.filter(concerns) : store.events).toReversed();
  const { size, more } = portion(['timeline'], 40);
  return panel('Timeline', filter && h('span.about', `about ${filter}`),
    h('div.scroll',
      events.length ? h('ol.rows', events.slice(0, size).map(row)) : !store.hasEarlier && hint('Nothing has happened yet.'),
      more(events.length),
      store.hasEarlier && h('button.more', { onclick: () => store.readHistory() }, 'Read what happened earlier…')));
}

function agentOf({ instanceStarted, instanceEnded, sanction, factAdded, factRemoved }) {
  const { play, committed, done } = factAdded ?? factRemoved ?? {};
  return (instanceStarted ?? instanceEnded?.instance ?? sanction ?? play ?? committed ?? done)?.agent;
}

function row({ key, time, agent, operation, refusal, changes, count: total }) {
  const head = [
    h('time', { title: `${instant(time)} UTC` }, instant(time).slice(11)),
    h('span.what', agent ? [h('strong', agent), ' ', breakable(operation)] : operation || 'A deadline passed'),
  ];
  if (refusal) {
    return h('li.event.refused', { key },
      h('div.line', head, badge('bad', '✕ refused')),
      h('p.because', refusal.message, h('code', refusal.reason)));
  }
  const state = local(['event', key], { open: false });
  const missed = changes.filter(({ instanceEnded }) => instanceEnded?.outcome === 'unfulfilled').length;
  const ontoggle = ({ target }) => ((state.open = target.open), redraw());
  return h('li.event', { key }, h('details', { ontoggle },
    h('summary.line', head, missed ? badge('warn', `${missed} unfulfilled`) : h('span.about', count(total, 'change'))),
    state.open && h('ul.changes',
      changes.map(describe).map(([sign, text]) =>
        h('li', { class: sign === '+' && 'added' }, h('code', `${sign}\u00a0`, breakable(text)))),
      total > changes.length && h('li', `and ${number(total - changes.length)} more`))));
}

/** A sign and a term, much as a transcript has them. */
function describe(change) {
  const { artifact, created, factAdded, factRemoved, instanceStarted, instanceEnded, sanction, violation } = change;
  const instance = ({ modality, addressee, aim }) => `${modality}(${addressee},${aim})`;
  if (factAdded) return ['+', factAdded.term];
  if (factRemoved) return ['−', factRemoved.term];
  if (instanceStarted) return ['+', instance(instanceStarted)];
  if (instanceEnded) return ['−', `${instance(instanceEnded.instance)} ${instanceEnded.outcome}`];
  if (sanction) return ['!', `sanction(${sanction.addressee},${sanction.what})`];
  if (violation) return ['!', `violation of ${violation.norm}: ${violation.reason}`];
  if (created) return ['+', `${created.kind} ${artifact}`];
  if (change.destroyed) return ['−', `${artifact} destroyed`];
  if (change.ownerChanged) return ['·', `${artifact} is now owned by ${change.ownerChanged.owner}`];
  if (change.programChanged) return ['·', `${artifact} has a new program`];
  return ['·', `${artifact} changed`];
}
