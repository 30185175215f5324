import { expect, it } from "vitest";
import { Connection } from "../../src/store/database.js";
import { loadDriver } from "../../src/store/driver.js";

/** The releases that are tried, in order, where those in `broken` have no binary. */
function tried(node, napi, broken = []) {
  const names = [];
  const load = (name) => {
    names.push(name);
    if (!broken.includes(name)) return Connection;
    return class {
      constructor() {
        throw new Error("Cannot find module 'better_sqlite3.node'\nRequire stack:");
      }
    };
  };
  loadDriver(load, { node, napi });
  return names;
}

it.each([
  ["20.20.2", "9", "better-sqlite3"],
  ["22.13.1", "9", "better-sqlite3"],
  ["22.14.0", "10", "better-sqlite3-13"],
  ["24.21.0", "10", "better-sqlite3-13"],
])("on Node.js %s, with Node-API %s, touches only %s", (node, napi, name) => {
  expect(tried(node, napi)).toEqual([name]);
});

it.each(["22.24.0", "24.18.0"])("falls back on 12 where 13 has no binary, on Node.js %s", (node) => {
  expect(tried(node, "10", ["better-sqlite3-13"])).toEqual(["better-sqlite3-13", "better-sqlite3"]);
});

it.each(["24.19.0", "26.0.0"])("says what to do, and does not risk an abort, on Node.js %s", (node) => {
  expect(() => tried(node, "10", ["better-sqlite3-13"])).toThrow(/^SQLite does not load.*Cannot find module.*\.deb.*$/);
});
