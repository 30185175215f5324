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

/** Leaves alone what is the same already, so that a refresh costs neither the focus nor a selection. */
export function fill(parent: HTMLElement, ...children: Child[]): void {
  const next = parent.cloneNode() as HTMLElement;
  next.append(...present(children));
  if (!next.isEqualNode(parent)) parent.replaceChildren(...next.childNodes);
}

export const linkTo = (id: string): string => `#${new URLSearchParams({ event: id })}`;

export const counted = (count: number, noun: string, plural: string = `${noun}s`): string =>
  `${count.toLocaleString("en")} ${count === 1 ? noun : plural}`;
