/**
 * Typed arrays for state that lasts, cut from shared blocks as Node's own buffers are. A block of its own costs an array
 * some 200 bytes and a cache miss, and a channel's watches have about fifty. A block is freed with its last array.
 */
const BLOCK_BYTES = 32 * 1024;
const MOST_BYTES = BLOCK_BYTES / 8;

interface Kind<Numbers> {
  readonly BYTES_PER_ELEMENT: number;
  new (buffer: ArrayBuffer, offset: number, length: number): Numbers;
}

let block = new ArrayBuffer(0);
let used = 0;

/** Filled with zeros. */
export function pooled<Numbers>(kind: Kind<Numbers>, length: number): Numbers {
  const bytes = 8 * Math.ceil((length * kind.BYTES_PER_ELEMENT) / 8);
  if (bytes > MOST_BYTES) return new kind(new ArrayBuffer(bytes), 0, length);
  if (used + bytes > block.byteLength) [block, used] = [new ArrayBuffer(BLOCK_BYTES), 0];
  used += bytes;
  return new kind(block, used - bytes, length);
}

/** So many arrays of one length. */
export const columns = (count: number, length: number): Float64Array[] =>
  Array.from({ length: count }, () => pooled(Float64Array, length));
