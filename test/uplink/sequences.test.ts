import fc from "fast-check";
import { expect, it } from "vitest";
import { Sequences } from "../../src/uplink/sequences.js";

it("calls an event a duplicate exactly when it has come before, in any order of arrival", () => {
  const arrivals = fc.array(fc.tuple(fc.constantFrom("a:x", "a:y", "b:x"), fc.integer({ min: 1, max: 20 })), {
    maxLength: 80,
    size: "max",
  });
  const property = fc.property(arrivals, (events) => {
    const [sequences, seen] = [new Sequences(), new Set()];
    for (const [stream, seq] of events) {
      const id = `${stream}:${seq}`;
      expect(sequences.arrive(id, seq).kind === "duplicate").toBe(seen.has(id));
      seen.add(id);
    }
  });
  fc.assert(property, { seed: 1 });
});
