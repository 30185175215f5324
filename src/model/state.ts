/**
 * What a detector saves, declared field by field in its `static state`, and checked against that on restore. To rename,
 * add or move a field, add a step to `src/pipeline/upgrade.ts`.
 */

/** How one field is saved and restored. */
export interface Field<Value> {
  /** Plain data, which may share its arrays with the value. */
  readonly save: (value: Value) => unknown;
  /** Returns the field's new value. Throws, naming `path`, if what was saved does not fit. */
  readonly restore: (saved: unknown, current: unknown, path: string) => unknown;
}

/** A class's saved state. It must name every ordinary field. */
export type State<Part> = { readonly [Key in keyof Part]?: Field<Part[Key]> };

type Tree = Record<string, unknown>;
type Numbers = Float64Array | Float32Array | Int32Array | Int8Array | Uint16Array | Uint8Array;

const same = (value: unknown): unknown => value;
const tagOf = (value: unknown): string => Object.prototype.toString.call(value).slice("[object ".length, -1);

function expect(tag: string, saved: unknown, path: string): void {
  if (saved === undefined) throw new Error(`${path} is missing from the saved state`);
  if (tagOf(saved) !== tag) throw new Error(`${path} is of another type in the saved state`);
}

function expectLike(current: ArrayLike<unknown>, saved: unknown, path: string): void {
  expect(tagOf(current), saved, path);
  if ((saved as ArrayLike<unknown>).length !== current.length)
    throw new Error(`${path} has another length in the saved state`);
}

function plain<Value>(tag: string): Field<Value> {
  return {
    save: same,
    restore(saved, _, path): unknown {
      expect(tag, saved, path);
      return saved;
    },
  };
}

export const number: Field<number> = plain("Number");
export const boolean: Field<boolean> = plain("Boolean");
export const text: Field<string> = plain("String");

export function oneOf<Word extends string>(words: readonly Word[]): Field<Word> {
  return {
    save: same,
    restore(saved, _, path): unknown {
      if (!words.includes(saved as Word)) throw new Error(`${path} is none of ${words.join(", ")} in the saved state`);
      return saved;
    },
  };
}

/** A typed array of fixed length. It is restored in place. */
export const numbers: Field<Numbers> = {
  save: same,
  restore(saved, current, path): unknown {
    expectLike(current as Numbers, saved, path);
    (current as Numbers).set(saved as Numbers);
    return current;
  },
};

function stateOf(value: object): State<object> {
  const { name, state = {} } = value.constructor as { name: string; state?: object };
  const stray = Object.keys(value).find((key) => !(key in state));
  if (stray !== undefined) throw new Error(`${name}.${stray} is not named in ${name}.state, so it would not be saved`);
  return state;
}

const fieldsOf = (state: object): [string, Field<unknown>][] => Object.entries(state);

export function saveFields<Part>(value: Part, state: State<Part>): unknown {
  const saved: Tree = {};
  for (const [key, field] of fieldsOf(state)) saved[key] = field.save((value as Tree)[key]);
  return saved;
}

export function restoreFields<Part>(value: Part, state: State<Part>, saved: unknown, path: string): Part {
  expect("Object", saved, path);
  const target = value as Tree;
  for (const [key, field] of fieldsOf(state))
    target[key] = field.restore((saved as Tree)[key], target[key], `${path}.${key}`);
  return value;
}

/** An instance of a class with a `state`. It is restored in place. One that the settings leave out stays out. */
export const part: Field<object | undefined> = {
  save: (value) => value && saveFields(value, stateOf(value)),
  restore: (saved, current, path) => current && restoreFields(current, stateOf(current), saved, path),
};

/** A fixed number of them. */
export const parts: Field<readonly object[]> = {
  save: (all) => all.map(part.save),
  restore(saved, current, path): unknown {
    expectLike(current as object[], saved, path);
    for (const [at, one] of (current as object[]).entries())
      part.restore((saved as unknown[])[at], one, `${path}.${at}`);
    return current;
  },
};

/** An instance that is made anew, as the members of a list or a map are. */
export const made = <Value extends object>(make: () => Value): Field<Value> => ({
  save: part.save,
  restore: (saved, _, path) => part.restore(saved, make(), path),
});

export const optional = <Value>(field: Field<Value>): Field<Value | undefined> => ({
  save: (value) => (value === undefined ? undefined : field.save(value)),
  restore: (saved, current, path) => (saved === undefined ? undefined : field.restore(saved, current, path)),
});

export const list = <Value>(field: Field<Value>): Field<readonly Value[]> => ({
  save: (all) => all.map((one) => field.save(one)),
  restore(saved, _, path): unknown {
    expect("Array", saved, path);
    return (saved as unknown[]).map((one, at) => field.restore(one, undefined, `${path}.${at}`));
  },
});

export const map = <Value>(field: Field<Value>): Field<ReadonlyMap<string, Value>> => ({
  save: (all) => new Map([...all].map(([key, one]) => [key, field.save(one)])),
  restore(saved, _, path): unknown {
    expect("Map", saved, path);
    const entries = [...(saved as Map<string, unknown>)];
    return new Map(entries.map(([key, one]) => [key, field.restore(one, undefined, `${path}.${JSON.stringify(key)}`)]));
  },
});

/** A plain object. It is copied whole, and the fields that are named are checked. */
export const record = <Value extends object>(fields: State<Value>): Field<Value> => ({
  save: same,
  restore(saved, _, path): unknown {
    expect("Object", saved, path);
    for (const [key, field] of fieldsOf(fields)) field.restore((saved as Tree)[key], undefined, `${path}.${key}`);
    return structuredClone(saved);
  },
});

/** A copy of what `save` gave. `structuredClone` would copy the whole of each block that a typed array is cut from. */
export function copyOf(saved: unknown): unknown {
  if (typeof saved !== "object" || saved === null) return saved;
  if (ArrayBuffer.isView(saved)) return (saved as Numbers).slice();
  if (Array.isArray(saved)) return saved.map(copyOf);
  if (saved instanceof Map) return new Map([...saved].map(([key, one]) => [key, copyOf(one)]));
  return Object.fromEntries(Object.entries(saved).map(([key, one]) => [key, copyOf(one)]));
}

/** Gives a class with a `state` its `save` and `restore`. */
export abstract class Stateful {
  /** Not a copy, so serialise or clone it before anything changes. */
  save(): unknown {
    return part.save(this);
  }

  restore(saved: unknown): void {
    part.restore(saved, this, "state");
  }
}
