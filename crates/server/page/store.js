// One organisation as its watch reports it: an index of artifacts, the active instances, and recent events.

import { redraw } from './dom.js';
import { milliseconds } from './format.js';
import { Code, call, stream } from './rpc.js';

const KEPT_EVENTS = 500;
const KEPT_CHANGES = 200;
const RECONNECT = 1000;

let versions = 0;

export class Store {
  artifacts = new Map();
  instances = new Map();
  agents = new Set();
  /** Oldest first. */
  events = [];
  /** Whether the history has transactions from before `events`, which were not read. */
  hasEarlier = false;
  /** Each rises when its subject changes: anything at all, the tree of artifacts, the programs. */
  version = ++versions;
  treeVersion = this.version;
  programVersion = this.version;
  live = false;
  loaded = false;
  error;
  #cursor = '';
  #firstCursor = '';
  #continued = false;
  #abort;

  constructor(id) {
    this.id = id;
  }

  /** Watches until `pause`, resuming where it left off. */
  async follow() {
    this.pause();
    const { signal } = (this.#abort = new AbortController());
    while (!signal.aborted) {
      try {
        if (!this.#cursor || this.#continued) this.#clear();
        for await (const message of stream('Watch', { organisation: this.id, cursor: this.#cursor }, { signal })) {
          if (signal.aborted) return;
          this.#receive(message);
          redraw();
        }
      } catch (error) {
        if (signal.aborted) return;
        this.error = error;
        // After anything but a lost connection, the cursor may be of an organisation that is gone.
        if (error.code !== Code.UNAVAILABLE) this.#cursor = '';
      }
      this.live = false;
      redraw();
      await new Promise((resolve) => setTimeout(resolve, RECONNECT));
    }
  }

  pause() {
    this.#abort?.abort();
    this.live = false;
  }

  #clear() {
    for (const collection of [this.artifacts, this.instances, this.agents]) collection.clear();
    Object.assign(this, { events: [], loaded: false, hasEarlier: false });
    [this.#cursor, this.#continued] = ['', false];
    this.version = this.treeVersion = this.programVersion = ++versions;
  }

  #receive({ cursor, snapshot, live, transaction, refused, continued }) {
    this.version = ++versions;
    this.#cursor = cursor || this.#cursor;
    for (const change of (snapshot ?? transaction)?.changes ?? []) this.#apply(change);
    if (refused) this.#record({ ...refused, time: milliseconds(refused.time), changes: [] });
    if (transaction) {
      // It may change the specification and no artifact.
      if (transaction.operation.startsWith('reorganise')) this.programVersion = this.version;
      // A scene's round can move on with no visible change.
      const named = this.artifacts.get(transaction.artifact);
      if (named) named.version = this.version;
      if (this.#continued) this.events.at(-1).count += transaction.changes.length;
      else this.#record(summarise(transaction));
      this.#continued = continued;
    }
    if (live) {
      Object.assign(this, { live: true, error: undefined });
      if (this.loaded) return;
      this.loaded = true;
      this.#firstCursor = cursor;
      this.readHistory(1);
    }
  }

  #record(event) {
    this.events.push({ ...event, key: ++versions });
    if (this.events.length > KEPT_EVENTS) this.events.shift();
  }

  /** Puts the last transactions from before the watch in the timeline. History can only be read from its start. */
  async readHistory(pages = Infinity) {
    const { events } = this;
    this.hasEarlier = false;
    let [earlier, token, reached] = [[], '', false];
    try {
      do {
        const page = await call('ListHistory', { organisation: this.id, page: { token, size: KEPT_EVENTS } });
        const end = page.transactions.findIndex(({ cursor }) => cursor === this.#firstCursor);
        const transactions = end < 0 ? page.transactions : page.transactions.slice(0, end + 1);
        earlier = [...earlier, ...transactions.map(summarise)].slice(-KEPT_EVENTS);
        token = page.nextPageToken;
        reached = end >= 0;
      } while (!reached && token && --pages);
      // If the place where the watch began is not in the history, then nothing before it is.
      if (reached) events.unshift(...earlier.map((event) => ({ ...event, key: ++versions })));
      events.splice(0, Math.max(0, events.length - KEPT_EVENTS));
      this.hasEarlier = !reached && Boolean(token);
    } catch {
      this.hasEarlier = true;
    }
    redraw();
  }

  #apply(change) {
    const { artifact: id, created, factAdded, factRemoved, instanceStarted, instanceEnded } = change;
    if (created) this.artifacts.set(id, { id, ...created, parent: '', wellFormed: false, schemes: new Set() });
    const artifact = this.artifacts.get(id);
    if (!artifact) return;
    artifact.version = this.version;
    const fact = factAdded ?? factRemoved;
    if (change.destroyed) this.artifacts.delete(id);
    if (change.programChanged) this.programVersion = this.version;
    if (created || change.destroyed || fact?.subgroup) this.treeVersion = this.version;
    if (fact?.wellFormed?.artifact === id) artifact.wellFormed = Boolean(factAdded);
    if (fact?.subgroup?.child === id) {
      // The new parent may be reported before the old one is taken away.
      if (factAdded) artifact.parent = fact.subgroup.parent;
      else if (artifact.parent === fact.subgroup.parent) artifact.parent = '';
    }
    if (fact?.responsible?.group === id) artifact.schemes[factAdded ? 'add' : 'delete'](fact.responsible.scheme);
    if (factAdded?.play) this.agents.add(factAdded.play.agent);
    if (instanceStarted) this.instances.set(`${instanceStarted.id} ${id}`, instanceStarted);
    if (instanceEnded) {
      // An instance that is open to any agent ends copies of itself, and stays.
      const key = `${instanceEnded.instance.id} ${id}`;
      if (this.instances.get(key)?.addressee === instanceEnded.instance.addressee) this.instances.delete(key);
    }
  }
}

function summarise({ time, agent, operation, changes, omittedChanges }) {
  const count = changes.length + omittedChanges;
  return { time: milliseconds(time), agent, operation, changes: changes.slice(0, KEPT_CHANGES), count };
}
