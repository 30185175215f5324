import { setFlagsFromString } from "node:v8";
import { runInNewContext } from "node:vm";

/** The bytes of objects and array buffers that are still in use. */
export function heldBytes(): number {
  setFlagsFromString("--expose-gc");
  const collect = runInNewContext("gc");
  // V8 frees dead array buffers in the background after a collection, and the next one waits for that.
  collect();
  collect();
  const { heapUsed, arrayBuffers } = process.memoryUsage();
  return heapUsed + arrayBuffers;
}
