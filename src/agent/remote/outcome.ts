/** What an update would make of a gateway's configuration. */
import { idleRemovals, keepingDefaults, merge, own } from "../../config/merge.js";
import type { Change } from "../../config/order.js";
import { digestOf, digestSections, parseOverlay, type Section, tunablePart } from "../../config/overlay.js";
import type { Config } from "../../config/schema.js";
import { isTree, type Tree } from "../../config/tidy.js";
import { describeProblem } from "../../config/validate.js";
import { type Applied, configWith, type Edit, partAt, sectionsOf } from "./applied.js";

export interface Outcome {
  config: Config;
  applied: Applied;
  /** What the operator should hear of it. */
  notes: string[];
}

type Patched = Pick<Applied, "config" | "edits"> & { notes: string[] };

/** A section that an earlier update replaced is changed in place. Of the file's, only the changed entries are kept. */
function patched(local: Config, before: Pick<Applied, "config" | "edits">, patch: Tree): Patched {
  const file = tunablePart(local);
  const now: Tree = { ...file, ...sectionsOf(local, before) };
  const config: Tree = { ...before.config };
  const edits = new Map(before.edits?.map((edit) => [JSON.stringify([edit.section, edit.name]), edit]));
  const edit = (place: Pick<Edit, "section" | "name">, value: unknown): void => {
    edits.set(JSON.stringify([place.section, place.name]), { ...place, value, over: digestOf(partAt(file, place)) });
  };
  for (const [section, difference] of Object.entries(keepingDefaults(now, patch)) as [Section, unknown][]) {
    if (section in config && difference !== null) config[section] = merge(now[section], difference);
    else if (isTree(difference)) {
      for (const [name, entry] of Object.entries(difference)) {
        const old = own(now[section], name);
        if (entry !== null || old !== undefined) edit({ section, name }, merge(old, entry));
      }
    } else {
      delete config[section];
      for (const [key, one] of edits) if (one.section === section) edits.delete(key);
      edit({ section }, difference);
    }
  }
  const notes = idleRemovals(now, patch).map((path) => describeProblem({ path, text: "was not there to remove" }));
  // An entry that one patch added and another removed leaves no trace.
  const kept = [...edits.values()].filter((one) => one.value !== null || partAt(file, one) !== undefined);
  return { config: parseOverlay(config), edits: kept, notes };
}

/** Whole sections replace all earlier updates, and a patch adds to them. Throws `InputError`. */
export function outcomeOf(change: Change, version: number, local: Config, before: Applied | undefined): Outcome {
  const { notes, ...parts }: Patched =
    change.kind === "patch"
      ? patched(local, before ?? { config: {} }, change.patch)
      : { config: change.sections, notes: [] };
  const applied: Applied = { version, ...parts, over: digestSections(local) };
  return { config: configWith(local, applied), applied, notes };
}
