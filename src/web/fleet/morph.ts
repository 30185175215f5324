/** Runs in the browser. Makes a page like a fresh copy of it, and touches only what differs. */

const keyOf = (node: Node): string | undefined => (node instanceof HTMLElement ? node.dataset.key : undefined);

/** Moving a node would take the focus or the selection from it. */
function isInUse(node: Node): boolean {
  const selection = getSelection();
  return (
    node.contains(document.activeElement) || (selection?.isCollapsed === false && selection.containsNode(node, true))
  );
}

/** Old and fresh children are paired by their `data-key`, and those without one by their order. */
function morphChildren(old: Element, fresh: Element): void {
  const keyed = new Map([...old.childNodes].map((node) => [keyOf(node), node]));
  const plain = [...old.childNodes].filter((node) => keyOf(node) === undefined);
  const wanted = [...fresh.childNodes].map((node) => {
    const twin = keyOf(node) === undefined ? plain.shift() : keyed.get(keyOf(node));
    if (twin?.nodeName !== node.nodeName) return node;
    morph(twin, node);
    return twin;
  });
  const kept = new Set(wanted);
  for (const node of [...old.childNodes]) if (!kept.has(node)) node.remove();
  let next = old.firstChild;
  for (const node of wanted) {
    // Those before a node that is in use make way for it, and are put back when their turn comes.
    if (node !== next && node.parentNode === old && isInUse(node))
      while (old.contains(next) && next !== node) next = takeOut(next);
    if (node === next) next = node.nextSibling;
    else old.insertBefore(node, next);
  }
}

/** Returns the node that followed it. */
function takeOut(node: ChildNode | null): ChildNode | null {
  const next = node?.nextSibling ?? null;
  node?.remove();
  return next;
}

/** A field is left as it is, with what has been typed in it. */
export function morph(old: Node, fresh: Node): void {
  if (old instanceof HTMLInputElement || old.isEqualNode(fresh)) return;
  if (!(old instanceof Element && fresh instanceof Element)) {
    old.nodeValue = fresh.nodeValue;
    return;
  }
  for (const name of old.getAttributeNames()) if (!fresh.hasAttribute(name)) old.removeAttribute(name);
  for (const { name, value } of fresh.attributes) if (old.getAttribute(name) !== value) old.setAttribute(name, value);
  morphChildren(old, fresh);
}

/** Does the change, and scrolls so that most of the rows in view stay where they were. */
export function inPlace(change: () => void): void {
  const topOf = (element: Element): number => element.getBoundingClientRect().top;
  const inView = [...document.querySelectorAll("[data-key], .card")]
    .map((element) => ({ element, top: topOf(element) }))
    .filter(({ top }) => scrollY > 0 && top > -innerHeight / 4 && top < innerHeight);
  change();
  const shifts = inView.filter(({ element }) => element.isConnected).map(({ element, top }) => topOf(element) - top);
  const shift = shifts.sort((a, b) => a - b)[shifts.length >> 1];
  if (shift) scrollBy(0, shift);
}
