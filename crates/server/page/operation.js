// Performing operations. The form is made from the descriptors, so every operation of the server has one.

import { h, redraw } from './dom.js';
import { dashed, parseDuration, sentence } from './format.js';
import { call, schema, token } from './rpc.js';
import { artifactState, choose, session, specification } from './session.js';
import { dialog, problem } from './widgets.js';

const SUGGESTIONS = 200;
const USUAL = { group: 'adopt-role', scheme: 'commit-mission', norms: 'add-fact', institution: 'perform', scene: 'utter' };

const lines = (text) => text.split('\n').map((line) => line.trim()).filter(Boolean);

/** For each shape of field: what to type, whether it takes several lines, and how the text becomes a value. */
const SHAPES = {
  string: { read: (text) => text },
  strings: { help: 'One on each line', long: true, read: lines },
  bool: { read: Boolean },
  Duration: { help: '2 hours', read: parseDuration },
  Program: { help: 'The text of the program', long: true, read: (text) => ({ name: 'program', text }) },
  Writers: {
    help: 'One agent on each line, or *',
    long: true,
    read: (text) => (text.trim() === '*' ? { anyone: true } : { agents: lines(text) }),
  },
};

const shapeOf = ({ shape, repeated }) => SHAPES[repeated ? `${shape}s` : shape];

export const subjectFields = ({ input }) =>
  schema.fields(input).filter(({ name }) => name !== 'organisation' && name !== 'options');

/** By their names in scenarios. Those that need files are left to the command line. */
export const operations = new Map(
  [...schema.methods.values()]
    .filter(({ name, output }) => name !== 'Watch' && schema.fields(output).some(({ name }) => name === 'transaction'))
    .filter((method) => subjectFields(method).every(shapeOf))
    .map((method) => [dashed(method.name), method]),
);

/** Leaves in `outcome` what was `done`, or the `error`. */
export async function perform(outcome, method, texts) {
  const { agent, store } = session;
  // With a token the caller is its subject, who can act in another's name only as an owner.
  const actingFor = token.get() && token.subject() !== agent ? agent : '';
  try {
    const values = subjectFields(method).map((field) => [field.name, shapeOf(field).read(texts[field.name] ?? '')]);
    const request = { ...Object.fromEntries(values), organisation: store.id, options: { actingFor } };
    const { transaction } = await call(method.name, request, { agent });
    Object.assign(outcome, { done: transaction.operation, error: undefined });
  } catch (error) {
    Object.assign(outcome, { done: undefined, error });
  }
}

/** Opens the form, filled in for the selected artifact. */
export function compose(outcome, selected, method, texts) {
  const kind = session.store.artifacts.get(selected)?.kind;
  method ??= operations.get(USUAL[kind] ?? (session.store.artifacts.size ? 'adopt-role' : 'create-group'));
  const draft = { method, texts: texts ?? (kind ? { [kind]: selected, artifact: selected } : {}) };
  outcome.error = undefined;
  choose({ dialog: () => form(draft, outcome) });
}

function form(draft, outcome) {
  const onchange = ({ target }) => ((draft.method = operations.get(target.value)), (outcome.error = undefined), redraw());
  const onsubmit = async (event) => {
    event.preventDefault();
    await perform(outcome, draft.method, draft.texts);
    if (!outcome.error) event.target.closest('dialog').close();
    redraw();
  };
  const services = [...Map.groupBy(operations, ([, { service }]) => service.replace('Service', ''))];
  const choices = services.map(([label, members]) => h('optgroup', { label }, members.map(([name]) => h('option', name))));
  return dialog(`Act as ${session.agent}`, h('form', { onsubmit },
    h('label', 'Operation', h('select', { autofocus: true, value: dashed(draft.method.name), onchange }, choices)),
    subjectFields(draft.method).map((field) => control(field, draft)),
    outcome.error && problem(outcome.error),
    outcome.error?.detail?.refusal && h('code', outcome.error.detail.reason),
    h('button.primary', { type: 'submit' }, 'Perform')));
}

function control(field, { method, texts }) {
  const { name, shape } = field;
  const { help, long } = shapeOf(field);
  const oninput = ({ target }) => ((texts[name] = shape === 'bool' ? target.checked : target.value), redraw());
  const props = { name, oninput, value: texts[name] ?? '', placeholder: help, spellcheck: 'false', autocomplete: 'off' };
  const choices = [...new Set(suggestions(name, method, texts))].slice(0, SUGGESTIONS);
  return h('label', { key: name }, sentence(dashed(name).replaceAll('-', ' ')),
    shape === 'bool' ? h('input', { name, oninput, type: 'checkbox', checked: texts[name] })
      : long ? h('textarea', { ...props, rows: 4 })
      : h('input', { ...props, list: `for-${name}` }),
    h('datalist', { id: `for-${name}` }, choices.map((value) => h('option', { value }))));
}

function suggestions(field, method, texts) {
  const { artifacts, agents } = session.store;
  const { groups = [], schemes = [] } = specification() ?? {};
  const ids = (items = []) => items.map(({ id }) => id);
  const typeOf = (types, artifact) => types.find(({ id }) => id === artifacts.get(artifact)?.type);
  switch (field) {
    case 'type': return ids(method.name === 'CreateGroup' ? groups : schemes);
    case 'role': return ids(typeOf(groups, texts.group)?.roles);
    case 'mission': return ids(typeOf(schemes, texts.scheme)?.missions);
    case 'goal': return ids(typeOf(schemes, texts.scheme)?.goals);
    case 'action':
      return artifacts.has(texts.institution) ? artifactState(texts.institution).value?.artifact.institution?.actions : [];
    case 'owner': return agents;
  }
  if (method.name.startsWith('Create')) return [];
  const wanted = field === 'parent' ? 'group' : field;
  return ids([...artifacts.values()].filter(({ kind }) => field === 'artifact' || kind === wanted));
}
