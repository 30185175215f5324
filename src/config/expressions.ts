/** The conditions and formulas of a configuration, and what can be checked of them together. */
import type * as z from "zod";
import type { Expression } from "../language/expression.js";
import { parse } from "../language/index.js";

export interface Conditional {
  when?: string;
  settle?: number;
}

type Channels = Record<string, Conditional & { formula?: string; source?: string; field?: string }>;

export interface WithExpressions {
  channels: Channels;
  watches?: Record<string, Conditional>;
}

/** So many formulas may rest on one another. */
const MOST_CHAINED = 16;

/** Each with the path of its setting. */
export function expressionsOf({ channels, watches = {} }: WithExpressions): [path: string, Expression][] {
  const texts = [
    ...Object.entries(channels).map(([name, { formula }]) => [`channels.${name}.formula`, formula] as const),
    ...Object.entries(channels).map(([name, { when }]) => [`channels.${name}.when`, when] as const),
    ...Object.entries(watches).map(([name, { when }]) => [`watches.${name}.when`, when] as const),
  ];
  return texts.flatMap(([path, text]): [string, Expression][] => (text === undefined ? [] : [[path, parse(text)]]));
}

/** The formulas, each after those that it reads. It stops at one that is `refused`, with the reason. */
export function formulasOf(channels: Channels): { ordered: Map<string, Expression>; refused?: [string, string] } {
  const [ordered, heights] = [new Map<string, Expression>(), new Map<string, number>()];
  const tooLong = `more than ${MOST_CHAINED} formulas rest on one another here; join some of them`;
  const visit = (name: string, trail: string[]): [string, string] | undefined => {
    const formula = Object.hasOwn(channels, name) ? channels[name].formula : undefined;
    if (formula === undefined || ordered.has(name)) return undefined;
    if (trail.includes(name)) {
      const circle = [...trail.slice(trail.indexOf(name)), name].join(" needs ");
      return [name, `it goes in a circle: ${circle}; give a formula another name than the channels that it reads`];
    }
    if (trail.length >= MOST_CHAINED) return [trail[0], tooLong];
    const expression = parse(formula);
    for (const input of expression.channels) {
      const refused = visit(input, [...trail, name]);
      if (refused) return refused;
    }
    const height = 1 + Math.max(...expression.channels.map((input) => heights.get(input) ?? 0));
    heights.set(name, height);
    ordered.set(name, expression);
    return height > MOST_CHAINED ? [name, tooLong] : undefined;
  };
  for (const name of Object.keys(channels)) {
    const refused = visit(name, []);
    if (refused) return { ordered, refused };
  }
  return { ordered };
}

export function checkSettling(entries: Record<string, Conditional>, context: z.RefinementCtx): void {
  const message = "give `when` beside it: it is the time to wait once that holds";
  for (const [name, { when, settle }] of Object.entries(entries))
    if (settle !== undefined && when === undefined)
      context.addIssue({ code: "custom", path: [name, "settle"], message });
}

export function checkFormulas(channels: Channels, context: z.RefinementCtx): void {
  // A formula that cannot be read has been refused already.
  if (context.issues.length > 0) return;
  for (const [name, options] of Object.entries(channels))
    for (const key of options.formula === undefined ? [] : (["source", "field"] as const))
      if (options[key] !== undefined)
        context.addIssue({ code: "custom", path: [name, key], message: "take it out: the channel has a `formula`" });
  const { refused } = formulasOf(channels);
  if (refused) context.addIssue({ code: "custom", path: [refused[0], "formula"], message: refused[1] });
}
