// A scheme's goal tree as a picture. Only the goals near the visible part are in the document.

import { local, memo } from './cache.js';
import { h, redraw } from './dom.js';
import { explain } from './explain.js';
import { number } from './format.js';
import { specification } from './session.js';
import { COLUMN, HEIGHT, MARGIN, WIDTH, grow, layOut } from './tree.js';

/** More than the picture's greatest height or width on any screen, with some to spare for scrolling. */
const [ABOVE, BELOW, ACROSS] = [400, 1400, 4000];
const MARKS = { satisfied: '✓', enabled: '▶', waiting: '○', failed: '✕', released: '↷' };
const OPERATORS = { sequence: 'in sequence', parallel: 'in parallel', choice: 'one of' };

let pictures = 0;

/** What lasts from one drawing to the next: the folds, the keyboard's place and the scrolling. */
class Picture {
  name = `goals${++pictures}`;
  folds = new Map();
  top = 0;
  left = 0;

  update(artifact, tree) {
    if (tree !== this.tree) Object.assign(this, { artifact, tree }, layOut(tree, this.folds));
  }

  get current() {
    return this.tree.nodes.get(this.goal) ?? this.order[0];
  }

  /** Moves to a goal, unfolding what hides it, and perhaps folds or unfolds the goal itself. */
  go(node, folded) {
    if (!node) return;
    this.goal = node.id;
    if (folded !== undefined) this.folds.set(node.id, folded);
    for (let above = node.up; above; above = above.up) this.folds.set(above.id, false);
    Object.assign(this, layOut(this.tree, this.folds));
    // The canvas must have its new size before it can be scrolled.
    Object.assign(this.element.firstChild.style, this.size);
    const { scrollTop, scrollLeft, clientHeight, clientWidth } = this.element;
    const into = (scroll, room, start, size) => Math.min(start - MARGIN, Math.max(scroll, start + size + MARGIN - room));
    this.element.scrollTo(into(scrollLeft, clientWidth, node.x, WIDTH), into(scrollTop, clientHeight, node.y, HEIGHT));
    redraw();
  }

  get size() {
    return { width: `${this.width}px`, height: `${this.height}px` };
  }

  ask(node) {
    this.go(node);
    explain({ artifact: this.artifact, goal: node.id });
  }

  press(event) {
    const { current, order } = this;
    if (event.altKey || event.ctrlKey || event.metaKey) return;
    switch (event.key) {
      case 'ArrowDown': this.go(order[current.at + 1]); break;
      case 'ArrowUp': this.go(order[current.at - 1]); break;
      case 'ArrowRight': current.folded ? this.go(current, false) : this.go(current.children[0]); break;
      case 'ArrowLeft': current.open ? this.go(current, true) : this.go(current.up); break;
      case 'Home': this.go(order[0]); break;
      case 'End': this.go(order.at(-1)); break;
      case 'Enter': case ' ': this.ask(current); break;
      default: return;
    }
    event.preventDefault();
  }
}

export function goalTree(artifact) {
  const spec = specification();
  const picture = (local(['goals', artifact.id]).picture ??= new Picture());
  picture.update(artifact.id, memo(['tree', artifact.id], [artifact, spec], () => grow(artifact, spec)));
  const { current, order, top, left, size } = picture;
  if (!current) return undefined;

  const spans = (from, to, x) => to >= top - ABOVE && from <= top + BELOW && Math.abs(x - left) < ACROSS;
  const near = order.filter((node) => node === current || spans(node.y, node.y, node.x));
  const forks = order.filter(({ open, children, x, y }) => open && spans(y, children.at(-1).y, x));
  const props = {
    role: 'tree',
    tabindex: 0,
    'aria-label': `Goals of ${artifact.id}`,
    'aria-activedescendant': `${picture.name}-${current.rank}`,
    created: (element) => Object.assign(picture, { element, top: 0, left: 0 }),
    onkeydown: (event) => picture.press(event),
    onscroll: ({ target }) => (Object.assign(picture, { top: target.scrollTop, left: target.scrollLeft }), redraw()),
  };
  return [
    h('div.picture', props, h('div.canvas', { style: size },
      h('svg', { style: size, 'aria-hidden': true }, h('path', { d: forks.map(fork).join('') + near.map(twig).join('') })),
      near.map((node) => box(picture, node)))),
    h('div.legend', Object.keys(MARKS).map((status) => key(picture, status)), h('span.hint', 'Choose a goal to ask why')),
  ];
}

function key(picture, status) {
  const goals = picture.tree.byStatus.get(status);
  const onclick = () => {
    picture.go(goals.find(({ rank }) => rank > picture.current.rank) ?? goals[0]);
    picture.element.focus();
  };
  return goals && h('button.key', { key: status, class: status, onclick, title: `Go to the next ${status} goal` },
    h('span.mark', { 'aria-hidden': true }, MARKS[status]), `${number(goals.length)} ${status}`);
}

const turn = (COLUMN - WIDTH) / 2;
const twig = ({ up, x, y }) => (up ? `M${x} ${y + HEIGHT / 2}h${-turn}` : '');
const fork = ({ x, y, children }) =>
  `M${x + WIDTH} ${y + HEIGHT / 2}h${turn}V${children[0].y + HEIGHT / 2}V${children.at(-1).y + HEIGHT / 2}`;

/** How the subgoals that a fold hides stand: `✓ 2 · ▶ 1 · ○ 16`. */
function tally({ children }) {
  const found = Map.groupBy(children, ({ status }) => status);
  const present = Object.keys(MARKS).filter((status) => found.has(status));
  return present.map((status) => `${MARKS[status]} ${found.get(status).length}`);
}

function box(picture, node) {
  const { status, spec, missions, doneBy, up, folded, children } = node;
  const done = new Set(doneBy);
  const names = (agents) => agents.slice(0, 8).map((agent) => (done.has(agent) ? `${agent} ✓` : agent)).join(', ');
  const staff = missions.map(({ id, agents }) => `${id}: ${names(agents) || 'nobody'}${agents.length > 8 ? '…' : ''}`);
  const plan = folded ? tally(node) : [OPERATORS[spec?.plan?.operator]];
  const note = [...plan, !up && spec?.duty?.kind, ...staff].filter(Boolean).join(' · ');
  const title = [
    `${node.id}: ${status}`, spec?.description, note,
    spec?.dependsOn.length && `depends on ${spec.dependsOn.join(', ')}`,
    ...node.arguments.map(({ name, value }) => `${name} = ${value}`),
  ].filter(Boolean).join('\n');
  const style = { left: `${node.x}px`, top: `${node.y}px`, width: `${WIDTH}px`, height: `${HEIGHT}px` };
  const props = {
    key: node.id, id: `${picture.name}-${node.rank}`, class: folded ? `${status} folded` : status, style, title,
    role: 'treeitem', 'aria-label': title, 'aria-level': node.depth + 1, 'aria-selected': node === picture.current,
    'aria-expanded': children.length > 0 && String(!folded),
    onclick: ({ target }) => (target.matches('.fold') ? picture.go(node, !folded) : picture.ask(node)),
  };
  return h('div.goal', props,
    up?.spec?.plan?.operator === 'sequence' && h('span.step', node.place),
    h('span.mark', MARKS[status]),
    h('span.name', node.id),
    h('span.note', note || spec?.description || status),
    children.length > 0 && h('span.fold', { title: folded ? 'Unfold' : 'Fold' }, folded ? '+' : '−'));
}
