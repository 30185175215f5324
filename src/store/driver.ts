/**
 * Chooses between two releases of better-sqlite3, since neither suits every Node.js.
 * 13 carries its binaries, but crashes a Node.js without Node-API 10, and has none for 32-bit ARM.
 * 12 runs on those, but aborts in a garbage collection if it was compiled for Node.js 24.19 or later (nodejs/node #65446).
 */
import type Sqlite from "better-sqlite3";
import { messageOf } from "../model/errors.js";

type Driver = typeof Sqlite;

export interface Versions {
  node: string;
  napi?: string;
}

function candidates({ node, napi }: Versions): string[] {
  const [major, minor] = node.split(".").map(Number);
  const mayAbort = major > 24 || (major === 24 && minor >= 19);
  return [...(Number(napi) >= 10 ? ["better-sqlite3-13"] : []), ...(mayAbort ? [] : ["better-sqlite3"])];
}

export function loadDriver(load: (name: string) => Driver, versions: Versions): Driver {
  const problems: string[] = [];
  for (const name of candidates(versions)) {
    try {
      const Connection = load(name);
      // The binary is loaded by the first connection.
      new Connection(":memory:").close();
      return Connection;
    } catch (error) {
      problems.push(`${name}: ${messageOf(error).split("\n")[0]}`);
    }
  }
  throw new Error(
    `SQLite does not load on Node.js ${versions.node} (${problems.join("; ")}); use the .deb, or install Sentinode ` +
      "again with this Node.js. Before Debian 12, or on 32 bits, use Node.js 22, with build-essential and python3",
  );
}
