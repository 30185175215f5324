/** Elements are built from text nodes, never from HTML, so that a name of a user's stays text. */
export type Child = Node | string | false | undefined;

export const present = (children: Child[]): (Node | string)[] =>
  children.filter((child) => child !== false && child !== undefined);

export function element<Tag extends keyof HTMLElementTagNameMap>(
  tag: Tag,
  className: string = "",
  ...children: Child[]
): HTMLElementTagNameMap[Tag] {
  const made = document.createElement(tag);
  if (className) made.className = className;
  made.append(...present(children));
  return made;
}

export function button(className: string, label: string, action: () => void, pressed?: boolean): HTMLButtonElement {
  const made = element("button", className, label);
  if (pressed !== undefined) made.setAttribute("aria-pressed", String(pressed));
  made.addEventListener("click", action);
  return made;
}

export const byId = (id: string): HTMLElement => document.getElementById(id) as HTMLElement;

/** A button has its listener, so it is replaced whenever anything of it differs. */
function patch(old: Node, next: Node): void {
  if (old.isEqualNode(next)) return;
  if (
    next.nodeName === "BUTTON" ||
    !old.cloneNode().isEqualNode(next.cloneNode()) ||
    old.childNodes.length !== next.childNodes.length
  )
    old.parentNode?.replaceChild(next, old);
  else for (const [at, child] of [...next.childNodes].entries()) patch(old.childNodes[at], child);
}

/** Leaves alone what is the same already, so that a refresh costs neither the focus, a click nor a selection. */
export function fill(parent: HTMLElement, ...children: Child[]): void {
  const next = element("div", "", ...children);
  if (next.childNodes.length !== parent.childNodes.length) parent.replaceChildren(...next.childNodes);
  else for (const [at, child] of [...next.childNodes].entries()) patch(parent.childNodes[at], child);
}

export const chip = (text: string, tone: string = ""): HTMLElement => element("span", `chip ${tone}`.trim(), text);

/** Puts the children in that order, and moves none that is in place already, since that would cost it the focus. */
export function arrange(parent: HTMLElement, children: readonly HTMLElement[]): void {
  const wanted = new Set<Element>(children);
  for (const child of [...parent.children]) if (!wanted.has(child)) child.remove();
  for (const [at, child] of children.entries())
    if (parent.children[at] !== child) parent.insertBefore(child, parent.children[at] ?? null);
}

/** Runs one at a time: a call that comes meanwhile makes it go round once more. */
export function oneAtATime(work: () => Promise<void>): () => Promise<void> {
  let [isBusy, isWanted] = [false, false];
  return async () => {
    isWanted = true;
    if (isBusy) return;
    isBusy = true;
    try {
      while (isWanted) {
        isWanted = false;
        await work();
      }
    } finally {
      isBusy = false;
    }
  };
}

export const linkTo = (id: string): string => `#${new URLSearchParams({ event: id })}`;

export function link(className: string, id: string, ...children: Child[]): HTMLElement {
  return Object.assign(element("a", className, ...children), { href: linkTo(id) });
}

export const counted = (count: number, noun: string, plural: string = `${noun}s`): string =>
  `${count.toLocaleString("en")} ${count === 1 ? noun : plural}`;
