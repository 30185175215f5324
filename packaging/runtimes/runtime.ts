/** Each file's place in the package, with the path that it is copied from. */
export type Files = Map<string, string>;

/** Where a Node.js that the package carries is installed. */
export const CARRIED = "/usr/lib/sentinode/runtime";

/** The Node.js that a package runs on, and the SQLite that suits it. */
export interface Runtime {
  /** A sentence for the package's description, which says which Node.js it is. */
  description: string;
  /** What it adds to `Depends`. */
  depends: string[];
  /** Its files go under `CARRIED`. Without it, the package runs on /usr/bin/node. */
  carried?: { files: Files; licences: string };
  /** By their place under node_modules. */
  sqlite: Files;
}
