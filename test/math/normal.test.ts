import { expect, it } from "vitest";
import { normalCdf } from "../../src/math/normal.js";
import { Random } from "../../src/math/random.js";
import { mean, series } from "../support/signals.js";

it("has the normal distribution's tabled values, far into the tail", () => {
  expect(normalCdf(1.959964)).toBeCloseTo(0.975, 7);
  expect(normalCdf(-3) / 1.349898e-3).toBeCloseTo(1, 6);
  expect(normalCdf(-8) / 6.220961e-16).toBeCloseTo(1, 6);
});

it("draws independent standard normals, the same for the same seed", () => {
  const random = new Random(1);
  const x = series(100_000, () => random.normal());
  const moments = [(t) => x[t], (t) => x[t] ** 2 - 1, (t) => x[t] * x[t + 1], (t) => (x[t] ** 4 - 3) / 10];
  for (const moment of moments) expect(Math.abs(mean(series(99_999, moment)))).toBeLessThan(0.015);
  expect([new Random(1).normal() === x[0], new Random(2).normal() === x[0]]).toEqual([true, false]);
});
