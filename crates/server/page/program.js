// The text that the organisation, or one artifact, runs.

import { h } from './dom.js';
import { stream } from './rpc.js';
import { read, session } from './session.js';
import { hint, link, loaded, portion } from './widgets.js';

/** Comments, quoted text, keywords and variables, in the order of their classes. */
const TOKENS = /(\/\/.*)|("(?:\\.|[^"\\])*"|'(?:\\.|[^'\\])*')|\b(scope|norm|fail|obligation|permission|prohibition|not)\b|\b([A-Z_]\w*)/g;
const CLASSES = ['comment', 'quoted', 'keyword', 'variable'];
const LINES = 1000;
const LONGEST_COLOURED = 500;

export function program(artifact) {
  const text = read(['program', artifact], session.store.programVersion, async (request) => {
    const pieces = [];
    for await (const { text } of stream(artifact ? 'ReadProgram' : 'ReadNopl', { ...request, artifact })) pieces.push(text);
    return pieces.join('').trimEnd().split('\n').map((text) => ({ text }));
  });
  const { size, more } = portion(['program', artifact], LINES);
  // A line is coloured once, and the same view is then skipped by each drawing.
  const show = (line) => (line.view ??= colour(line.text));
  return h('article.card',
    h('header', h('h2', artifact ? ['The program of ', link(artifact)] : 'NOPL'),
      !artifact && h('span.about', 'the norms that every group and scheme runs')),
    loaded(text, (lines) => lines.length === 1 && !lines[0].text
      ? hint('There is none.')
      : [h('pre.program', { tabindex: 0 }, lines.slice(0, size).map(show)), more(lines.length)]));
}

function colour(line) {
  const parts = [];
  let at = 0;
  for (const match of line.length > LONGEST_COLOURED ? [] : line.matchAll(TOKENS)) {
    const kind = CLASSES[match.slice(1).findIndex(Boolean)];
    parts.push(line.slice(at, match.index), h('span', { class: kind }, match[0]));
    at = match.index + match[0].length;
  }
  return h('span.row', parts, `${line.slice(at)}\n`);
}
