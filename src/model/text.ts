/** Users' and devices' text, made safe for a terminal: control and direction characters become visible escapes. */
export function printable(text: string): string {
  return text.replace(
    /[\p{Cc}\u2028\u2029\u202a-\u202e\u2066-\u2069]/gu,
    (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, "0")}`,
  );
}

/** A number with enough digits to show a difference of `step`, and at least three significant ones. */
export function formatNumber(value: number, step: number = value): string {
  const size = Math.max(Math.abs(value), Math.abs(step));
  if (size === 0 || !Number.isFinite(size)) return String(value);
  const magnitude = Math.floor(Math.log10(size));
  const finest = step === 0 ? magnitude : Math.floor(Math.log10(Math.abs(step)));
  const digits = Math.min(Math.max(3, magnitude - finest + 2), 15);
  if (magnitude < -5 || magnitude > 14) return value.toExponential(digits - 1);
  return value.toFixed(Math.max(0, digits - 1 - magnitude)).replace(/^-(?=[0.]*$)/, "");
}

export function withUnit(text: string, unit: string | undefined): string {
  return unit ? `${text} ${unit}` : text;
}

/** `from 32.0 to 30.4 L/min`, both numbers to the same precision. */
export function fromTo(before: number, after: number, unit?: string): string {
  const step = Math.min(Math.abs(after - before), Math.max(Math.abs(before), Math.abs(after)) / 10);
  return withUnit(`from ${formatNumber(before, step)} to ${formatNumber(after, step)}`, unit);
}

/** `a, b and c`, or `a, b, c and 5 more` past `most` names. */
export function listNames(names: readonly string[], most: number = 4): string {
  if (names.length > most) return `${names.slice(0, most - 1).join(", ")} and ${names.length - most + 1} more`;
  return names.length > 1 ? `${names.slice(0, -1).join(", ")} and ${names.at(-1)}` : names.join("");
}
