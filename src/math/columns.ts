/** So many arrays of one length, in one block of memory. A block of its own costs each some 200 bytes, and a cache miss. */
export function columns(count: number, length: number): Float64Array[] {
  const block = new Float64Array(count * length);
  return Array.from({ length: count }, (_, at) => block.subarray(at * length, (at + 1) * length));
}
