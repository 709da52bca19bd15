// Where each goal of a scheme goes in its picture, which grows to the right with a row for each leaf.

export const [WIDTH, HEIGHT, COLUMN, ROW, MARGIN] = [204, 44, 252, 51, 14];
/** With more rows than this, a goal in the middle of its subgoals would be out of sight, so it goes at their top. */
const CENTRED_ROWS = 12;
/** A scheme with more goals than this starts with its plans folded, so that its outline can be seen. */
const UNFOLDED_GOALS = 60;

/** Each goal before its subgoals, leaving out those under a goal that is not `open`. */
function walk(roots, open) {
  const order = [];
  for (let pending = roots.toReversed(), node; (node = pending.pop()); order.push(node)) {
    if (open(node)) for (const child of node.children.toReversed()) pending.push(child);
  }
  return order;
}

/** Gives each goal its relatives, and what the specification says of it. */
export function grow({ type, scheme }, spec) {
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
  const all = walk(roots, () => true);
  all.forEach((node, rank) => Object.assign(node, { rank, depth: node.up ? node.up.depth + 1 : 0 }));
  return { nodes, roots, byStatus: Map.groupBy(all, ({ status }) => status) };
}

/** Places the goals that can be seen. `folds` has the visitor's own choices, by goal. */
export function layOut({ nodes, roots }, folds) {
  for (const node of nodes.values()) {
    node.folded = node.children.length > 0 && (folds.get(node.id) ?? (nodes.size > UNFOLDED_GOALS && node.depth > 0));
    node.open = node.children.length > 0 && !node.folded;
  }
  const order = walk(roots, ({ open }) => open);
  let [rows, columns] = [0, 1];
  order.forEach((node, at) => {
    Object.assign(node, { at, x: MARGIN + node.depth * COLUMN, y: MARGIN + rows * ROW });
    columns = Math.max(columns, node.depth + 1);
    if (!node.open) rows += 1;
  });
  if (rows <= CENTRED_ROWS) {
    for (const node of order.toReversed()) if (node.open) node.y = (node.children[0].y + node.children.at(-1).y) / 2;
  }
  return { order, width: (columns - 1) * COLUMN + WIDTH + 2 * MARGIN, height: (rows - 1) * ROW + HEIGHT + 2 * MARGIN };
}
