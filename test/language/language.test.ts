import { describe, expect, it } from "vitest";
import { parseConfig } from "../../src/config/load.js";
import { parse } from "../../src/language/index.js";

const LATEST = { a: 6, b: 2, zero: 0, mode: "Auto", "room1.temp": 4, "flow (L/min)": 30, "p-1": 1, order: 3, notch: 5 };
const values = { latest: (name) => (Object.hasOwn(LATEST, name) ? LATEST[name] : Number.NaN), rate: () => 12 };

describe("an expression", () => {
  it.each([
    ["a - b - 1", 3],
    ["a + b * 2 / -4", 5],
    ["abs(b - a) + min(a, b, 1) + max(a, 7.5)", 12.5],
    ["room1.temp + `flow (L/min)` + `p-1`", 35],
    ["order + notch", 8],
    ["rate(a) / a", 2],
    ['mode == "auto" and not zero', 1],
    ["mode != 'auto' or a < b and b", 0],
    ['zero == "off" && `p-1` == true && !(a <= b)', 1],
    ["a or gone", 1],
    ["gone and zero", 0],
    ["zero or gone", Number.NaN],
    ["gone != 1", Number.NaN],
    ["not gone", Number.NaN],
    ["a / zero > 1", Number.NaN],
    ["min(1 / zero, 5)", Number.NaN],
    ["mode + 1", Number.NaN],
    ["constructor.name", Number.NaN],
    [Array(40).fill("b").join(" + "), 80],
  ])("works out %s", (text, value) => {
    expect(parse(text).evaluate(values)).toBe(value);
  });

  it.each([
    ["running = 1", /character 9, "= 1"; compare with ==/],
    ["flow rate > 5", /character 6, .* backticks/],
    ["a xor b", /character 3, .* operator/],
    ["a +", /ends too soon; put a channel/],
    ["(a + b", /close each bracket/],
    ["`a + b", /close each bracket and quote/],
    ["a + b)", /character 6, .* open a bracket/],
    ["", /ends too soon/],
    ["1 < a < 5", /1 < a and a < 5/],
    ['not mode == "auto"', /write not \(a == b\)/],
    ['"flow rate" > 5', /backticks/],
    ["a % 2", /% is not an operator/],
    ["process.exit(1)", /process.exit\(\) is not a function/],
    ["a[0]", /not in the language/],
    ["a ? 1 : 2", /not in the language/],
    ["rate(a + b)", /one total/],
    ["max(a)", /two values/],
    ["1 + 2", /names no channel/],
    [`${"abs(".repeat(17)}a${")".repeat(17)}`, /16 deep/],
    ["(".repeat(1_000_000), /at most 500 characters/],
  ])("refuses mistake %#, with the way out", (text, message) => {
    expect(() => parse(text)).toThrow(message);
  });
});

describe("a configuration", () => {
  const chain = (length) => Array.from({ length }, (_, i) => [`f${i + 1}`, { formula: `f${i} + 1` }]);

  it.each([
    [{ a: { formula: "b + 1" }, b: { formula: "c + a" } }, /channels.a.formula .*circle: a needs b needs a/],
    [{ a: { formula: "a +" } }, /^channels.a.formula is "a \+"; it ends too soon[^\n]*$/],
    [{ a: { formula: "b", field: "c" } }, /channels.a.field .*has a `formula`/],
    [{ a: { settle: "1m" } }, /channels.a.settle .*give `when`/],
    [Object.fromEntries(chain(17)), /more than 16 formulas/],
    [Object.fromEntries(chain(900).reverse()), /more than 16 formulas/],
  ])("is refused for mistake %#", (channels, message) => {
    expect(() => parseConfig({ channels })).toThrow(message);
  });

  it("may have a chain of 16 formulas, and a channel that is its own condition", () => {
    const channels = { ...Object.fromEntries(chain(16)), f0: { when: "f0 > 5" } };
    expect(Object.keys(parseConfig({ channels }).channels)).toHaveLength(17);
  });
});
