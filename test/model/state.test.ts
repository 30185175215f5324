import { deserialize, serialize } from "node:v8";
import { expect, it } from "vitest";
import * as is from "../../src/model/state.js";

class Tally extends is.Stateful {
  static state = { counts: is.map(is.number), seen: is.list(is.text), sums: is.numbers };
  counts = new Map();
  seen = [];
  sums = new Float64Array(2);
}

it("restores a map and an array that has grown", () => {
  const [tally, other] = [new Tally(), new Tally()];
  tally.counts.set("a", 2);
  tally.seen.push("a", "b");
  other.restore(deserialize(serialize(tally.save())));
  expect(other).toEqual(tally);
});

it("refuses to save a field that the state does not name", () => {
  expect(() => Object.assign(new Tally(), { more: new Map() }).save()).toThrow(
    "Tally.more is not named in Tally.state",
  );
});

it.each([
  [{ counts: new Map([["a", "two"]]) }, 'state.counts."a" is of another type'],
  [{ seen: undefined }, "state.seen is missing"],
  [{ sums: new Float64Array(3) }, "state.sums has another length"],
  [{ sums: new Float32Array(2) }, "state.sums is of another type"],
])("names what does not fit in %o", (damage, message) => {
  expect(() => new Tally().restore({ ...new Tally().save(), ...damage })).toThrow(message);
});
