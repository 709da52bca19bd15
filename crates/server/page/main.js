// The frame of the page: choosing an organisation, signing in, and the keys that work anywhere.

import { act } from './act.js';
import { board } from './board.js';
import { beginDrawing, remote } from './cache.js';
import { h, mount, redraw } from './dom.js';
import { instant } from './format.js';
import { nodes } from './nodes.js';
import { obligations } from './obligations.js';
import { navigation } from './outline.js';
import { program } from './program.js';
import { Code, list, token } from './rpc.js';
import { choose, now, organisation, poll, route, session } from './session.js';
import { Store } from './store.js';
import { timeline } from './timeline.js';
import { badge, hint, loaded, problem } from './widgets.js';

const SHORTCUTS = { '/': '#search', a: '#agent', f: '#filter', g: '.picture' };
const MOST_ORGANISATIONS = 1000;
const SUGGESTED_AGENTS = 200;
const HIDDEN_GRACE = 20_000;

let signIns = 0;

function page() {
  beginDrawing();
  const place = route();
  const found = remote(['organisations', signIns], poll(), () =>
    list('ListOrganisations', {}, 'organisations', MOST_ORGANISATIONS));
  const ids = found.value?.items.map(({ id }) => id) ?? [];
  const locked = found.error?.code === Code.UNAUTHENTICATED;
  open(locked || !found.value ? undefined : place.org ?? session.store?.id ?? ids[0]);
  const { store } = session;
  document.title = [place.artifact, store?.id, 'Guildhall'].filter(Boolean).join(' · ');
  if (locked) return [bar(ids), signIn(found.error)];
  if (!store) {
    return [bar(ids), h('main.empty', loaded(found, () => [
      h('h2', 'No organisations'), hint('Start the server with one: ', h('code', 'guildhall serve SPEC')),
    ]))];
  }
  const view = place.view === 'nodes' ? nodes : place.view === 'program' ? program : board;
  return [
    bar(ids),
    navigation(place),
    h('main', { key: JSON.stringify(place), tabindex: -1 },
      store.error && problem(store.error),
      (store.loaded || !store.error) && view(place.artifact)),
    h('aside', act(place.artifact), obligations(), timeline()),
    h('datalist', { id: 'agents' },
      [...store.agents.values().take(SUGGESTED_AGENTS)].map((value) => h('option', { value }))),
    session.dialog?.(),
  ];
}

function open(id) {
  if (id === session.store?.id) return;
  session.store?.pause();
  Object.assign(session, { store: id === undefined ? undefined : new Store(id), filter: '', dialog: undefined });
  session.store?.follow();
}

function bar(ids) {
  const { store } = session;
  const time = store && now();
  const onchange = ({ target }) => (location.hash = new URLSearchParams({ org: target.value }));
  const skip = () => document.querySelector('main').focus();
  return h('header.bar',
    store && h('button.skip', { onclick: skip }, 'Skip to the content'),
    h('h1', h('img', { src: 'icon.svg', alt: '', width: 24, height: 24 }), 'Guildhall'),
    store && h('select', { 'aria-label': 'Organisation', value: store.id, onchange },
      [...new Set([...ids, store.id])].map((id) => h('option', { key: id, value: id }, id))),
    store && h('span', { role: 'status' }, store.live ? badge('good', '● live') : badge('warn', '○ connecting')),
    h('span.clock', time && `${organisation().clock === 'manual' ? 'Manual clock · ' : ''}${instant(time)} UTC`),
    h('button.quiet', { key: 'theme', onclick: switchTheme }, isDark() ? 'Light' : 'Dark'),
    token.get() && h('button.quiet', { onclick: () => useToken('') }, 'Sign out'));
}

function signIn(error) {
  const onsubmit = (event) => {
    event.preventDefault();
    // A header can hold nothing else, and neither can a token.
    useToken(event.target.querySelector('input').value.replace(/[^!-~]/g, ''));
  };
  const field = { id: 'token', type: 'password', autocomplete: 'off', required: true };
  return h('main.empty', h('form.card', { onsubmit },
    h('h2', 'This server needs a token'),
    hint('Paste one from ', h('code', 'guildhall token'), '. It is kept until you close this tab.'),
    h('label', 'Token', h('input', { ...field, created: (input) => input.focus() })),
    token.get() && problem(error),
    h('button.primary', { type: 'submit' }, 'Sign in')));
}

function useToken(value) {
  token.set(value);
  signIns += 1;
  open(undefined);
  choose({ agent: token.subject() });
}

const root = document.documentElement;
const isDark = () =>
  (root.dataset.theme ? root.dataset.theme === 'dark' : matchMedia('(prefers-color-scheme: dark)').matches);

function switchTheme() {
  localStorage.setItem('theme', (root.dataset.theme = isDark() ? 'light' : 'dark'));
  redraw();
}

addEventListener('keydown', (event) => {
  if (event.ctrlKey || event.metaKey || event.altKey || event.target.closest('input, textarea, select, dialog')) return;
  if (!Object.hasOwn(SHORTCUTS, event.key)) return;
  event.preventDefault();
  document.querySelector(SHORTCUTS[event.key])?.focus();
});

// Without TLS a browser has six connections to a server for all its tabs, so a hidden one gives up its watch.
let [resting, timer] = [];
function onVisibility() {
  clearTimeout(timer);
  if (document.hidden) timer = setTimeout(() => (resting = session.store)?.pause(), HIDDEN_GRACE);
  else if (resting === session.store) resting?.follow();
  if (!document.hidden) resting = undefined;
}
document.addEventListener('visibilitychange', onVisibility);
onVisibility();

root.dataset.theme = localStorage.getItem('theme') ?? '';
addEventListener('hashchange', redraw);
setInterval(redraw, 1000);
mount(document.getElementById('app'), page);
