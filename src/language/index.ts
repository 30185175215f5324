/**
 * The language's only door. In the command's bundle, `scripts/lazy.mjs` puts a loader in place of this file, so that the
 * parser takes no memory until an expression is read.
 */
export { parse } from "./parse.js";
