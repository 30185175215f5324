// The damage that a cable, a disk or a stranger does to bytes.
import fc from "fast-check";

/** `pieces` are what may be inserted. */
export const editsWith = (pieces) =>
  fc.array(
    fc.record({
      kind: fc.constantFrom("cut", "drop", "insert", "flip", "repeat"),
      place: fc.noBias(fc.nat(9999)),
      length: fc.integer({ min: 1, max: 60 }),
      piece: fc.constantFrom(...pieces),
    }),
    { maxLength: 4 },
  );

export function edited(bytes, changes) {
  return changes.reduce((before, { kind, place, length, piece }) => {
    const at = Math.floor((before.length * place) / 10_000);
    const [start, rest] = [before.subarray(0, at), before.subarray(at)];
    const ends = {
      cut: [],
      drop: [rest.subarray(length)],
      insert: [Buffer.from(piece), rest],
      flip: [Buffer.from([rest[0] ^ length]), rest.subarray(1)],
      repeat: [rest.subarray(0, length), rest],
    };
    return Buffer.concat([start, ...ends[kind]]);
  }, bytes);
}

/** One to three of the samples, joined and then edited. */
export const damaged = (samples, pieces) =>
  fc
    .tuple(fc.array(fc.constantFrom(...samples), { minLength: 1, maxLength: 3 }), editsWith(pieces))
    .map(([parts, changes]) => edited(Buffer.concat(parts.map((part) => Buffer.from(part))), changes));

export function* inPieces(bytes, size) {
  for (let at = 0; at < bytes.length; at += size) yield bytes.subarray(at, at + size);
}
