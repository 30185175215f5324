/** Reads settings as people type them, guided by the schema, and finds the keys and choices that it does not know. */
import * as z from "zod";
import { closest } from "./suggest.js";

export type Path = readonly PropertyKey[];

export interface Problem {
  path: Path;
  /** What follows the key in the message: `is 10; use a share from 0 to 1`. */
  text: string;
}

type Schema = z.core.$ZodType;
export type Tree = Record<string, unknown>;

export const isTree = (value: unknown): value is Tree =>
  typeof value === "object" && value !== null && !Array.isArray(value);

/** Sections that work with no settings at all. `web:`, `web: true` and `web: {}` all turn one on. */
export const switches = new WeakSet<Schema>();

export function asSwitch<Section extends Schema>(section: Section): Section {
  switches.add(section);
  return section;
}

const fold = (value: unknown): string => (isTree(value) ? "" : String(value)).trim().toLowerCase();

function unwrap(schema: Schema): Schema {
  if (schema instanceof z.ZodPipe) return unwrap(schema.in);
  const { innerType } = schema._zod.def as { innerType?: Schema };
  return innerType ? unwrap(innerType) : schema;
}

function choicesOf(schema: Schema): unknown[] {
  return [...(schema._zod.values ?? [])].filter((choice) => choice !== undefined);
}

function unknownKey(key: string, known: string[]): string {
  if (key === "password" && known.includes("passwordFile")) {
    return "is not a setting; keep the password out of this file, with passwordFile or passwordEnv";
  }
  if (key === "token" && known.includes("tokenFile")) {
    return "is not a setting; keep the token out of this file, with tokenFile or tokenEnv";
  }
  const meant = closest(key, known);
  return `is not a setting; ${meant ? `did you mean ${meant}?` : `use one of ${known.join(", ")}`}`;
}

function tidyObject(shape: Record<string, Schema>, tree: Tree, path: Path, problems: Problem[]): Tree {
  const result: Tree = {};
  for (const [key, value] of Object.entries(tree)) {
    if (!Object.hasOwn(shape, key)) problems.push({ path: [...path, key], text: unknownKey(key, Object.keys(shape)) });
    else if (switches.has(unwrap(shape[key])) && /^(null|true|yes|on|false|no|off)$/.test(fold(value))) {
      if (!/^(false|no|off)$/.test(fold(value))) result[key] = {};
    } else if (value !== null) result[key] = tidy(shape[key], value, [...path, key], problems);
  }
  return result;
}

function tidyUnion(union: z.ZodDiscriminatedUnion, tree: Tree, path: Path, problems: Problem[]): unknown {
  const key = union.def.discriminator;
  const tagsOf = (option: Schema): string[] => [...(option._zod.propValues?.[key] ?? [])].map(String);
  const option = union.options.find((one) => tagsOf(one).some((tag) => fold(tag) === fold(tree[key])));
  if (option) return tidy(option, tree, path, problems);
  const tags = union.options.flatMap(tagsOf);
  const mistyped = tree[key] === undefined && Object.keys(tree).find((other) => closest(other, [key]));
  const meant = typeof tree[key] === "string" && closest(tree[key], tags);
  const advice = meant ? `did you mean ${meant}?` : `use one of ${tags.join(", ")}`;
  if (mistyped) problems.push({ path: [...path, mistyped], text: unknownKey(mistyped, [key]) });
  else problems.push({ path: [...path, key], text: `is ${show(tree[key])}; ${advice}` });
  return tree;
}

/** A value as an error message shows it. */
export function show(value: unknown): string {
  if (value === undefined) return "missing";
  if (value === null) return "empty";
  if (typeof value === "object") return Array.isArray(value) ? "a list" : "a group of settings";
  if (typeof value !== "string") return String(value);
  return JSON.stringify(value.length > 60 ? `${value.slice(0, 60)}…` : value);
}

/** Settles letter case, quoted numbers, yes and no, and keys left empty. */
export function tidy(wrapped: Schema, value: unknown, path: Path, problems: Problem[]): unknown {
  const schema = unwrap(wrapped);
  if (isTree(value)) {
    if (schema instanceof z.ZodObject) return tidyObject(schema.shape, value, path, problems);
    if (schema instanceof z.ZodDiscriminatedUnion) return tidyUnion(schema, value, path, problems);
    if (!(schema instanceof z.ZodRecord)) return value;
    if (Object.hasOwn(value, "__proto__")) {
      problems.push({ path: [...path, "__proto__"], text: "is a reserved name; choose another" });
    }
    const entries = Object.entries(value);
    return Object.fromEntries(
      entries.map(([key, part]) => [key, tidy(schema.valueType, part, [...path, key], problems)]),
    );
  }
  if (Array.isArray(value)) {
    if (!(schema instanceof z.ZodArray)) return value;
    return value.map((item, index) => tidy(schema.element, item, [...path, index], problems));
  }
  if (schema instanceof z.ZodString && typeof value === "number") return String(value);
  if (schema instanceof z.ZodNumber && typeof value === "string" && /^\s*[-+]?\d+(\.\d+)?\s*$/.test(value)) {
    return Number(value);
  }
  if (schema instanceof z.ZodBoolean && /^(true|yes|on|false|no|off)$/.test(fold(value))) {
    return /^(true|yes|on)$/.test(fold(value));
  }
  const choices = choicesOf(schema);
  return choices.includes(value) ? value : (choices.find((choice) => fold(choice) === fold(value)) ?? value);
}
