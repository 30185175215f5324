/**
 * What an update asks for. All of it is in the text that is signed, under keys that are no sections, so a gateway from
 * before patches and rollbacks refuses one as a mistake.
 */
import * as z from "zod";
import { checkOverlay, checkPatch, type Overlay } from "./overlay.js";
import { isTree, type Problem, type Tree } from "./tidy.js";
import { type Checked, validate } from "./validate.js";

const version = z.int().min(0);

const basisShape = {
  /** The gateway must have taken this version. */
  after: version.optional(),
  /** The digest of the earlier updates that the message brings along. */
  carries: z.string().optional(),
};

const force = z.boolean().optional();
const patchSchema = z.strictObject({
  patch: z.custom<Tree>(isTree, { error: "use a group of sections" }),
  force,
  ...basisShape,
});
const rollbackSchema = z.strictObject({
  rollback: z.union([z.literal(true), version], { error: "use true, or the version to undo" }),
  ...basisShape,
});

export type Change = ({ kind: "sections"; sections: Overlay } | { kind: "patch"; patch: Tree }) & { force?: boolean };
export type Order = (Change | { kind: "rollback"; undo?: number }) & { after?: number; carries?: string };

function readPatch(data: Tree): Checked<Change> {
  const checked = validate(patchSchema, data);
  if (checked.problems) return checked;
  const problems = checkPatch(checked.value.patch).map(({ path, text }) => ({ path: ["patch", ...path], text }));
  return problems.length > 0 ? { problems } : { ...checked, value: { kind: "patch", ...checked.value } };
}

function readRollback(data: Tree): Checked<Order> {
  const checked = validate(rollbackSchema, data);
  if (checked.problems) return checked;
  const { rollback, ...basis } = checked.value;
  return { ...checked, value: { kind: "rollback", undo: rollback === true ? undefined : rollback, ...basis } };
}

/** An update's file: whole sections, or a `patch`. */
export function checkChange(data: unknown): Checked<Change> {
  if (isTree(data) && "patch" in data) {
    const text = "stands beside `patch`; move it under that, or push it in an update of its own";
    const problems: Problem[] = Object.keys(data).flatMap((key) => (key === "patch" ? [] : { path: [key], text }));
    return problems.length > 0 ? { problems } : readPatch(data);
  }
  const checked = checkOverlay(data);
  return checked.problems ? checked : { ...checked, value: { kind: "sections", sections: checked.written } };
}

/** The text of a message, parsed. */
export function checkOrder(data: Tree): Checked<Order> {
  if ("patch" in data) return readPatch(data);
  if ("rollback" in data) return readRollback(data);
  const { force: isForced, ...sections } = data;
  const checked = checkChange(sections);
  return checked.problems || isForced !== true ? checked : { ...checked, value: { ...checked.value, force: true } };
}
