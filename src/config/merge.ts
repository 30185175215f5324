/** Lays differences over settings, much as a JSON Merge Patch does (RFC 7386). A site's file and a patch both use it. */
import { isTree, type Path, type Tree } from "./tidy.js";

export const own = (tree: unknown, key: PropertyKey): unknown =>
  typeof tree === "object" && tree !== null && Object.hasOwn(tree, key) ? (tree as Tree)[key as string] : undefined;

const typeOf = ({ type }: Tree): string | undefined =>
  typeof type === "string" ? type.trim().toLowerCase() : undefined;

/**
 * Groups are merged key by key, `null` removes, and anything else replaces. So does a watch or source of another `type`,
 * since the old one's options would not fit it. A key that was left empty is `undefined`, and changes nothing.
 */
export function merge(base: unknown, differences: unknown): unknown {
  if (!isTree(differences)) return differences;
  const isSame = isTree(base) && new Set([typeOf(base), typeOf(differences)].filter(Boolean)).size < 2;
  const merged = new Map(isSame ? Object.entries(base) : []);
  for (const [key, value] of Object.entries(differences)) {
    if (value === null) merged.delete(key);
    else if (value !== undefined) merged.set(key, merge(merged.get(key), value));
    else if (!merged.has(key)) merged.set(key, null);
  }
  return Object.fromEntries(merged);
}

/** Settings without `watches` have the default ones. Adding a watch to them must not take those away. */
export function keepingDefaults(base: Tree, differences: Tree): Tree {
  const isFirst = isTree(differences.watches) && !isTree(base.watches);
  const isUnsaid = (base.defaults ?? differences.defaults ?? null) === null;
  return isFirst && isUnsaid ? { ...differences, defaults: true } : differences;
}

/** The removals that find nothing to remove, which may be mistyped. */
export function idleRemovals(base: unknown, differences: unknown, path: Path = []): Path[] {
  if (differences === null) return base === undefined ? [path] : [];
  const entries = isTree(differences) ? Object.entries(differences) : [];
  return entries.flatMap(([key, value]) => idleRemovals(own(base, key), value, [...path, key]));
}
