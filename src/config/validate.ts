/** Checks settings against a schema, and words each problem with its way out. */
import type * as z from "zod";
import { InputError } from "../model/errors.js";
import { closest } from "./suggest.js";
import { type Path, type Problem, show, type Tree, tidy } from "./tidy.js";

const KINDS: Record<string, string> = {
  number: "a number, with a point for decimals",
  int: "a whole number",
  string: "text",
  boolean: "true or false",
  array: "a list, such as [a, b]",
  object: "a group of `key: value` settings",
  record: "a group of `name: settings` entries",
};

/** Values under these keys may hold a secret, and are never repeated. */
const SECRET = /url|password|token|secret|command|env|header/i;

function advise(issue: z.core.$ZodRawIssue): string | undefined {
  switch (issue.code) {
    case "invalid_type":
      return `use ${KINDS[issue.expected] ?? issue.expected}`;
    case "invalid_value": {
      const choices = issue.values.map(String);
      const meant = typeof issue.input === "string" && closest(issue.input, choices);
      return meant ? `did you mean ${meant}?` : `use one of ${choices.join(", ")}`;
    }
    case "too_small":
    case "too_big": {
      const unit = { string: " characters", array: " entries" }[issue.origin as string] ?? "";
      if (issue.code === "too_big") return `use ${issue.inclusive ? "at most" : "less than"} ${issue.maximum}${unit}`;
      return `use ${issue.inclusive ? "at least" : "more than"} ${issue.minimum}${unit}`;
    }
    case "invalid_key":
      return "use a name of 1 to 200 characters";
    default:
      return undefined;
  }
}

const valueAt = (data: unknown, path: Path): unknown =>
  path.reduce<unknown>((part, key) => (part as Tree | undefined)?.[key as string], data);

const within = (path: Path, outer: Path): boolean => outer.every((key, index) => path[index] === key);

interface Valid<Output> {
  value: Output;
  written: Tree;
  problems?: undefined;
}

export type Checked<Output> = Valid<Output> | { problems: Problem[] };

export function validate<Output>(schema: z.ZodType<Output>, data: unknown): Checked<Output> {
  const problems: Problem[] = [];
  const written = tidy(schema, data, [], problems);
  const result = schema.safeParse(written, { error: advise });
  if (result.success && problems.length === 0) return { value: result.data, written: written as Tree };
  const mistyped = [...problems];
  for (const { path, message, code } of result.error?.issues ?? []) {
    const value = valueAt(written, path);
    // A mistyped key also leaves the right one missing: that is one mistake, not two.
    const group = value === undefined ? path.slice(0, -1) : path;
    if (mistyped.some((problem) => problem.path.length <= group.length + 1 && within(problem.path, group))) continue;
    const secret = value !== undefined && path.some((key) => SECRET.test(String(key)));
    const silent = secret || (typeof value === "object" && value !== null && code !== "invalid_type");
    problems.push({ path, text: `is ${silent ? "not valid" : show(value)}; ${message}` });
  }
  return { problems };
}

export function describeProblem({ path, text }: Problem): string {
  return `${path.map((key) => String(key).slice(0, 200)).join(".") || "the configuration"} ${text}`;
}

/** For settings that come from no file, and so have no lines to point to. Throws `InputError`. */
export function accepted<Output>(checked: Checked<Output>, mostProblems?: number): Valid<Output> {
  if (checked.problems) throw new InputError(checked.problems.slice(0, mostProblems).map(describeProblem).join("\n"));
  return checked;
}
