// Views describe elements, and `render` makes the document match, keeping focus, scrolling and typed text.
// A string only ever becomes a text node or an attribute's value, so nothing from the server can be markup.

const SVG = 'http://www.w3.org/2000/svg';

/** `h('button.primary', { onclick }, 'Text')`. Among siblings, a `key` ties an element to its subject. */
export function h(selector, ...children) {
  const [tag, ...classes] = selector.split('.');
  const first = children[0];
  const props = first?.constructor === Object && !first.tag ? children.shift() : {};
  props.class = [...classes, props.class].filter(Boolean).join(' ') || undefined;
  return { tag, props, children: normalise(children) };
}

const normalise = (children) =>
  children.flat(Infinity).filter((child) => child || child === 0).map((child) => (child.tag ? child : String(child)));

/** Elements with no key of their own are matched by tag and class, in order. */
const identity = (view) => (view.tag ? `${view.tag} ${view.props.key ?? view.props.class}` : '');

function render(parent, views) {
  const spare = new Map();
  for (let node = parent.lastChild; node; node = node.previousSibling) {
    const id = identity(node.view);
    spare.get(id)?.push(node) ?? spare.set(id, [node]);
  }
  const nodes = views.map((view) => spare.get(identity(view))?.pop() ?? create(parent, view));
  for (const unused of spare.values()) unused.forEach((node) => node.remove());
  let next = parent.firstChild;
  nodes.forEach((node, at) => {
    if (node === next) next = next.nextSibling;
    else parent.insertBefore(node, next);
    update(node, views[at]);
  });
}

function create(parent, { tag }) {
  if (!tag) return document.createTextNode('');
  const drawn = tag === 'svg' || parent.namespaceURI === SVG;
  return drawn ? document.createElementNS(SVG, tag) : document.createElement(tag);
}

function update(node, view) {
  const old = node.view;
  if (old === view) return;
  node.view = view;
  if (!view.tag) return void (node.data = view);
  render(node, view.children);
  const before = old?.props ?? {};
  for (const name in { ...before, ...view.props }) {
    const value = view.props[name];
    if (value === before[name] || name === 'key') continue;
    if (name === 'created') old || value(node);
    else if (name === 'style') Object.assign(node.style, value);
    else if (name === 'value') node.value === value || (node.value = value);
    else if (name.startsWith('on')) node[name] = value;
    else if (value === undefined || value === false) node.removeAttribute(name);
    else node.setAttribute(name, value === true && !name.startsWith('aria-') ? '' : value);
  }
}

let paint = () => {};
let pending = false;
let rested = 0;

/** Asks for the page to be drawn again. However fast things change, drawing takes at most a quarter of the time. */
export function redraw() {
  if (pending) return;
  pending = true;
  setTimeout(() => {
    pending = false;
    const started = performance.now();
    paint();
    const { duration } = performance.measure('draw', { start: started });
    performance.clearMeasures('draw');
    rested = performance.now() + Math.min(1000, Math.max(16, 3 * duration));
  }, rested - performance.now());
}

export function mount(root, view) {
  paint = () => render(root, normalise([view()]));
  redraw();
}
