/**
 * Save and restore for detectors. A detector's ordinary fields are its state; its settings and scratch space are
 * `#private`, which this code cannot see. To rename, add or move a field, add a step to
 * `src/pipeline/upgrade.ts`.
 */

type Tree = Record<string, unknown>;

/** A deep copy of the ordinary fields, as plain objects. `structuredClone` would make a second copy on the way. */
export function snapshot(detector: unknown): unknown {
  if (typeof detector !== "object" || detector === null) return detector;
  if (ArrayBuffer.isView(detector)) return (detector as Float64Array).slice();
  if (Array.isArray(detector)) return detector.map(snapshot);
  if (detector instanceof Map || detector instanceof Set) return structuredClone(detector);
  const copy: Tree = {};
  for (const key of Object.keys(detector)) copy[key] = snapshot((detector as Tree)[key]);
  return copy;
}

/** Writes a snapshot into a detector built with the same settings. Throws, naming the field, if they differ in shape. */
export function overwrite(target: object, saved: unknown, path: string = "state"): void {
  if (typeof saved !== "object" || saved === null) throw new Error(`${path} is missing from the saved state`);
  for (const [key, current] of Object.entries(target)) {
    const value = (saved as Tree)[key];
    if (ArrayBuffer.isView(current)) {
      const [into, from] = [current as Float64Array, value as Float64Array | undefined];
      if (from?.length !== into.length) throw new Error(`${path}.${key} has another length in the saved state`);
      into.set(from);
    } else if (typeof current === "object" && current !== null) {
      overwrite(current, value, `${path}.${key}`);
    } else if (typeof value === typeof current) {
      (target as Tree)[key] = value;
    } else {
      throw new Error(`${path}.${key} is of another type in the saved state`);
    }
  }
}

/** Gives a watch `save` and `restore`. Its arrays must keep the length that they had at construction. */
export abstract class Stateful {
  save(): unknown {
    return this;
  }

  restore(state: unknown): void {
    overwrite(this, state);
  }
}
