// A scheme's goal tree, growing to the right. Only the goals near the visible part are in the document.

import { local, memo } from './cache.js';
import { h, redraw } from './dom.js';
import { explain } from './explain.js';
import { number } from './format.js';
import { specification } from './session.js';

const [WIDTH, HEIGHT, COLUMN, ROW, MARGIN] = [204, 44, 252, 51, 14];
/** More than the picture's greatest height or width on any screen, with some to spare for scrolling. */
const [ABOVE, BELOW, ACROSS] = [400, 1400, 4000];
/** With more rows than this, a goal in the middle of its subgoals would be out of sight, so it goes at their top. */
const CENTRED_ROWS = 12;

const MARKS = { satisfied: '✓', enabled: '▶', waiting: '○', failed: '✕', released: '↷' };
const OPERATORS = { sequence: 'in sequence', parallel: 'in parallel', choice: 'one of' };

let pictures = 0;

/** Gives each goal its place, its relatives and what the specification says of it. */
function layOut({ type, scheme }, spec) {
  const own = spec?.schemes.find(({ id }) => id === type);
  const types = spec?.schemes.filter(({ id }) => id === type || id === own?.monitoringScheme) ?? [];
  const nodes = new Map(scheme.goals.map((goal) => [goal.id, { ...goal, children: [], missions: [] }]));
  const agents = new Map(scheme.missions.map((mission) => [mission.id, mission.agents]));
  for (const { goals, missions } of types) {
    for (const goal of goals) if (nodes.has(goal.id)) nodes.get(goal.id).spec = goal;
    for (const { id, goals } of missions) {
      for (const goal of goals) nodes.get(goal)?.missions.push({ id, agents: agents.get(id) ?? [] });
    }
  }
  const roots = [];
  for (const node of nodes.values()) {
    node.up = nodes.get(node.parent);
    node.place = (node.up?.children ?? roots).push(node);
  }

  const order = [];
  let [rows, columns] = [0, 1];
  for (let pending = roots.toReversed(), node; (node = pending.pop()); ) {
    node.depth = node.up ? node.up.depth + 1 : 0;
    Object.assign(node, { at: order.push(node) - 1, x: MARGIN + node.depth * COLUMN, y: MARGIN + rows * ROW });
    columns = Math.max(columns, node.depth + 1);
    if (!node.children.length) rows += 1;
    for (const child of node.children.toReversed()) pending.push(child);
  }
  if (rows <= CENTRED_ROWS) {
    for (const node of order.toReversed()) {
      if (node.children.length) node.y = (node.children[0].y + node.children.at(-1).y) / 2;
    }
  }
  const [width, height] = [(columns - 1) * COLUMN + WIDTH + 2 * MARGIN, (rows - 1) * ROW + HEIGHT + 2 * MARGIN];
  return { nodes, order, roots, width, height, byStatus: Map.groupBy(order, ({ status }) => status) };
}

export function goalTree(artifact) {
  const spec = specification();
  const tree = memo(['layout', artifact.id], [artifact, spec], () => layOut(artifact, spec));
  const view = local(['goals', artifact.id], { name: `goals${++pictures}`, top: 0, left: 0 });
  const current = tree.nodes.get(view.goal) ?? tree.order[0];
  if (!current) return undefined;

  const go = (node) => {
    if (!node) return;
    view.goal = node.id;
    const { scrollTop, scrollLeft, clientHeight, clientWidth } = view.element;
    const into = (scroll, room, start, size) => Math.min(start - MARGIN, Math.max(scroll, start + size + MARGIN - room));
    view.element.scrollTo(into(scrollLeft, clientWidth, node.x, WIDTH), into(scrollTop, clientHeight, node.y, HEIGHT));
    redraw();
  };
  const ask = (node) => (go(node), explain({ artifact: artifact.id, goal: node.id }));
  const onkeydown = (event) => {
    const from = tree.nodes.get(view.goal) ?? tree.order[0];
    const moves = {
      ArrowDown: tree.order[from.at + 1], ArrowUp: tree.order[from.at - 1],
      ArrowRight: from.children[0], ArrowLeft: from.up, Home: tree.order[0], End: tree.order.at(-1),
    };
    if (event.altKey || event.ctrlKey || event.metaKey) return;
    if (event.key === 'Enter' || event.key === ' ') ask(from);
    else if (event.key in moves) go(moves[event.key]);
    else return;
    event.preventDefault();
  };
  const onscroll = ({ target }) => (Object.assign(view, { top: target.scrollTop, left: target.scrollLeft }), redraw());
  const key = (status) => {
    const goals = tree.byStatus.get(status);
    const onclick = () => (go(goals.find(({ at }) => at > current.at) ?? goals[0]), view.element.focus());
    return goals && h('button.key', { key: status, class: status, onclick, title: `Go to the next ${status} goal` },
      h('span.mark', { 'aria-hidden': true }, MARKS[status]), `${number(goals.length)} ${status}`);
  };

  const spans = (from, to, x) =>
    to >= view.top - ABOVE && from <= view.top + BELOW && Math.abs(x - view.left) < ACROSS;
  const near = tree.order.filter((node) => node === current || spans(node.y, node.y, node.x));
  const forks = tree.order.filter(({ children, y, x }) => children.length && spans(y, children.at(-1).y, x));
  const size = { width: `${tree.width}px`, height: `${tree.height}px` };
  const props = {
    role: 'tree', tabindex: 0, 'aria-label': `Goals of ${artifact.id}`,
    'aria-activedescendant': `${view.name}-${current.at}`,
    onkeydown, onscroll, created: (element) => (view.element = element),
  };
  return [
    h('div.picture', props, h('div.canvas', { style: size },
      h('svg', { style: size, 'aria-hidden': true }, h('path', { d: forks.map(fork).join('') + near.map(twig).join('') })),
      near.map((node) => box(node, `${view.name}-${node.at}`, node === current, ask)))),
    h('div.legend', Object.keys(MARKS).map(key), h('span.hint', 'Choose a goal to ask why')),
  ];
}

const turn = (COLUMN - WIDTH) / 2;
const twig = ({ up, x, y }) => (up ? `M${x} ${y + HEIGHT / 2}h${-turn}` : '');
const fork = ({ x, y, children }) =>
  `M${x + WIDTH} ${y + HEIGHT / 2}h${turn}V${children[0].y + HEIGHT / 2}V${children.at(-1).y + HEIGHT / 2}`;

function box(node, id, current, ask) {
  const { status, spec, missions, doneBy, up } = node;
  const done = new Set(doneBy);
  const names = (agents) => agents.slice(0, 8).map((agent) => (done.has(agent) ? `${agent} ✓` : agent)).join(', ');
  const staff = missions.map(({ id, agents }) => `${id}: ${names(agents) || 'nobody'}${agents.length > 8 ? '…' : ''}`);
  const note = [OPERATORS[spec?.plan?.operator], !up && spec?.duty?.kind, ...staff].filter(Boolean).join(' · ');
  const title = [
    `${node.id}: ${status}`, spec?.description, note,
    spec?.dependsOn.length && `depends on ${spec.dependsOn.join(', ')}`,
    ...node.arguments.map(({ name, value }) => `${name} = ${value}`),
  ].filter(Boolean).join('\n');
  const style = { left: `${node.x}px`, top: `${node.y}px`, width: `${WIDTH}px`, height: `${HEIGHT}px` };
  const props = { key: node.id, id, class: status, style, title, onclick: () => ask(node) };
  return h('div.goal', { ...props, role: 'treeitem', 'aria-label': title, 'aria-level': node.depth + 1, 'aria-selected': current },
    up?.spec?.plan?.operator === 'sequence' && h('span.step', node.place),
    h('span.mark', MARKS[status]),
    h('span.name', node.id),
    h('span.note', note || spec?.description || status));
}
