import fc from "fast-check";
import { expect, it } from "vitest";
import { ErrorCodes } from "../../src/formats/error-codes.js";
import { parseLine } from "../../src/formats/line.js";
import { Recogniser } from "../../src/formats/recogniser.js";

function read(lines, names) {
  const recogniser = new Recogniser(names);
  const results = lines.map((line) => recogniser.take(parseLine(line)));
  return results.filter((result) => typeof result !== "string").map(([{ fields }]) => Object.fromEntries(fields));
}

it.each([
  ['{"a":1,"b":{"c":[2,true]}}', { a: 1, "b.c.0": 2, "b.c.1": true }],
  ['{"a":nan,"b":2}', { a: null, b: 2 }],
  ["a=1 b=-2.5e1", { a: 1, b: -25 }],
  ["a:1,b:2", { a: 1, b: 2 }],
  ["a = 1; pump = on;", { a: 1, pump: "on" }],
  ["Humidity: 40.50 %\tTemperature: 21.00 *C", { Humidity: 40.5, Temperature: 21 }],
  ["Humidity: nan  Air temp: 21.00\ufffdC", { Humidity: null, "Air temp": 21 }],
  ["1,,3,", { col1: 1, col2: null, col3: 3 }],
  ["1,5;2,5", { col1: 1.5, col2: 2.5 }],
  ["(1, 2)", { col1: 1, col2: 2 }],
  ["1 2", { col1: 1, col2: 2 }],
  ["23.5", { value: 23.5 }],
  ["23.5 cm", { value: 23.5 }],
])("reads %s", (line, fields) => {
  expect(read([line, line, line]).at(-1)).toEqual(fields);
});

it("drops the first line after opening, which may be cut", () => {
  expect(read(["3.5", "23.5", "23.6"])).toEqual([{ value: 23.5 }, { value: 23.6 }]);
  expect(read(["3.5,40", "23.5,40"], ["t", "rh"])).toEqual([{ t: 23.5, rh: 40 }]);
});

it("makes no channel of a boot banner", () => {
  const banner = ["ets Jun  8 2016 00:22:57", "configsip: 0, SPIWP:0xee", "mode:DIO, clock div:1", "Version: 2"];
  const loads = ["load:0x3fff0030,len:1184", "load:0x40078000,len:13232"];
  expect(read([...banner, ...loads, "t=1", "t=2", "t=3"])).toEqual([{ t: 2 }, { t: 3 }]);
});

it("takes a header whose names hold numbers", () => {
  expect(read(["x", "Soil 10 cm,Air 2 m", "1,2"])).toEqual([{ "Soil 10 cm": 1, "Air 2 m": 2 }]);
});

it("takes names from a header, but not from a later message", () => {
  const lines = ["Logger v2", "temp,rh", "1,2", "Error, retrying", "3,4", "5", "6,7"];
  expect(read(lines).map(({ temp }) => temp)).toEqual([1, 3, 6]);
});

it("reads a board that prints one name a line", () => {
  expect(read(["a: 1", "b: 2", "a: 3", "b: 4", "a: 5"])).toEqual([{ a: 3 }, { b: 4 }, { a: 5 }]);
});

it("follows a board that is reprogrammed", () => {
  expect(read(["1", "2", ...Array(6).fill("1,2")]).at(-1)).toEqual({ col1: 1, col2: 2 });
});

it("throws on no text", () => {
  const line = fc.stringOf(fc.constantFrom(...'{}[]":=,; \t.-1e0anT\ufffd'));
  fc.assert(
    fc.property(fc.array(line), (lines) => read(lines).length <= lines.length),
    { seed: 1 },
  );
});

it.each([
  ["temp", [21.5, 85, 21.56, -127, 21.5], [21.5, null, 21.56, null, 21.5]],
  ["value", [21.06, 21.13, 21.19, 85, -127], [21.06, 21.13, 21.19, null, null]],
  ["temp", [84.5, 85, 85.5], [84.5, 85, 85.5]],
  ["duty", [42.5, 85, -127], [42.5, 85, -127]],
])("blanks a DS18B20's codes in %s %j, and nothing else", (name, values, expected) => {
  const codes = new ErrorCodes(true);
  const readings = values.map((value) => new Map([[name, value]]));
  for (const fields of readings) codes.blank({ fields });
  expect(readings.map((fields) => fields.get(name))).toEqual(expected);
});
