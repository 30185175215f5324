/** Whether the text is these parts in order, with anything between them. It never backtracks. */
function fits(text: string, [first, ...parts]: readonly string[]): boolean {
  const last = parts.pop();
  if (last === undefined) return text === first;
  let at = text.startsWith(first) ? first.length : -1;
  for (const part of parts) {
    const found = at < 0 ? -1 : text.indexOf(part, at);
    at = found < 0 ? -1 : found + part.length;
  }
  return at >= 0 && text.length - last.length >= at && text.endsWith(last);
}

/** Matches names, in any letter case, against patterns in which `*` stands for any text. */
export function matcherOf(patterns: readonly string[]): (name: string) => boolean {
  const split = patterns.map((pattern) => pattern.toLowerCase().split("*"));
  return (name) => split.some((parts) => fits(name.toLowerCase(), parts));
}
