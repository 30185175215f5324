/** The bytes of objects and array buffers that are still in use. It needs `gc` to be exposed. */
export function liveBytes(): number {
  if (!globalThis.gc) throw new Error("the live heap cannot be read without --expose-gc");
  // V8 frees dead array buffers in the background after a collection, and the next one waits for that.
  globalThis.gc();
  globalThis.gc();
  const { heapUsed, arrayBuffers } = process.memoryUsage();
  return heapUsed + arrayBuffers;
}
