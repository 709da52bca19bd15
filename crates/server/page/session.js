// What the visitor has chosen, and what every view needs to know of the organisation.

import { remote } from './cache.js';
import { redraw } from './dom.js';
import { milliseconds } from './format.js';
import { call, token } from './rpc.js';

const POLL = 5000;

export const session = {
  store: undefined,
  /** The agent as whom the visitor acts. */
  agent: sessionStorage.getItem('agent') ?? token.subject(),
  /** The agent whose obligations and events are shown; empty for all. */
  filter: '',
  /** The view of the open dialog, if any. */
  dialog: undefined,
};

export function choose(choices) {
  Object.assign(session, choices);
  if ('agent' in choices) sessionStorage.setItem('agent', session.agent);
  redraw();
}

/** The address after `#` says what is shown, so that it can be bookmarked and the Back button works. */
export const route = () => Object.fromEntries(new URLSearchParams(location.hash.slice(1)));
export const address = (place) => `#${new URLSearchParams({ org: session.store?.id, ...place })}`;

/** A version for what no watch reports. */
export const poll = () => (document.hidden ? 0 : Math.floor(Date.now() / POLL));

/** As `remote`, for something of the organisation. `load` is given the request that names it. */
export function read(key, version, load) {
  const organisation = session.store.id;
  return remote([organisation, ...key], version, () => load({ organisation }));
}

export const specification = () =>
  read(['specification'], session.store.programVersion, (request) => call('GetSpecification', request)).value
    ?.specification;

export const artifactState = (artifact) =>
  read(['artifact', artifact], session.store.artifacts.get(artifact).version, (request) =>
    call('GetArtifact', { ...request, artifact }));

export const organisation = () =>
  read(['organisation'], `${poll()} ${session.store.version}`, async (request) => {
    const { organisation } = await call('GetOrganisation', request);
    return { ...organisation, readAt: performance.now() };
  }).value;

/** The time by the organisation's clock, which may be manual, and owes nothing to this machine's. */
export function now() {
  const { clock, time, readAt } = organisation() ?? {};
  return time && milliseconds(time) + (clock === 'manual' ? 0 : performance.now() - readAt);
}
