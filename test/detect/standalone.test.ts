import { describe, expect, it } from "vitest";
import { drive, PAIR } from "../../bench/detectors/drive.js";
import { InputError, MultiFidelityBocd, SubspaceCusum } from "../../src/library.js";
import { Random } from "../../src/math/random.js";
import { noise, series } from "../support/signals.js";

function expectRefusal(work, words) {
  expect(work).toThrow(InputError);
  expect(work).toThrow(words);
}

describe("the multi-fidelity BOCD alone", () => {
  const [cheap, good] = [series(1500, noise(1)), series(1500, noise(2))];
  /** A step of 3 at tick 1000, which the cheap sensor sees in another unit and through three times the noise. */
  const read = (tick, fidelity) => {
    const level = tick < 1000 ? 20 : 23;
    return fidelity === 0 ? 500 + 40 * (level + 3 * cheap[tick]) : level + good[tick];
  };
  function play(bocd, from, to) {
    const [changes, reads] = [[], []];
    for (let tick = from; tick < to; tick++) {
      let fidelity = 0;
      do {
        if (fidelity > 0) reads.push(tick);
        const change = bocd.update(read(tick, fidelity), fidelity);
        if (change) changes.push({ tick, ...change });
        fidelity = bocd.nextFidelity();
      } while (fidelity > 0);
    }
    return { changes, reads, posterior: bocd.posterior() };
  }

  it("keeps to its budget, spends it on the doubt, and tells the change in the good sensor's unit", () => {
    const { changes, reads } = play(new MultiFidelityBocd({ budgets: [0.1] }), 0, 1500);
    expect(changes).toHaveLength(1);
    const [{ tick, fidelity, before, after, runLength }] = changes;
    expect([fidelity, Math.round(before)]).toEqual([1, 20]);
    expect(Math.abs(after - 23)).toBeLessThan(1);
    expect(Math.abs(tick - runLength + 1 - 1000)).toBeLessThan(8);
    expect(reads.length).toBeLessThanOrEqual(150);
    expect(reads.filter((at) => at >= 1000 && at <= tick).length).toBeGreaterThan(0.2 * (tick - 1000));
  });

  it("finds the change at the same tick as the watch does", () => {
    const { step } = drive(PAIR, "normal", 1);
    const told = [];
    for (let tick = 0; tick < 1500; tick++) {
      step(
        (fidelity) => read(tick, fidelity),
        () => told.push(tick) > 0,
      );
    }
    expect(told).toEqual([play(new MultiFidelityBocd({ budgets: [0.1] }), 0, 1500).changes[0].tick]);
  });

  it("reads a dearer sensor less often, by the paper's rule", () => {
    const readsAt = (cost) => play(new MultiFidelityBocd({ budgets: [1], costs: [cost] }), 0, 900).reads.length;
    expect(readsAt(1000)).toBeLessThan(readsAt(1) / 2);
  });

  it("asks again after reads that never came", () => {
    const bocd = new MultiFidelityBocd({ budgets: [0.1] });
    for (let tick = 0; tick < 300; tick++) bocd.update(read(tick, 0));
    expect(play(bocd, 300, 1500).changes).toMatchObject([{ fidelity: 1 }]);
  });

  it.each([
    ["a level", (tick) => good[tick] + (tick < 300 ? 0 : 12)],
    ["a rate of yes", (tick) => Number(tick >= 300)],
  ])("has a posterior that counts the ticks since %s changed", (_, value) => {
    const bocd = new MultiFidelityBocd();
    for (let tick = 0; tick < 400; tick++) {
      bocd.update(value(tick));
      const posterior = bocd.posterior();
      expect(posterior.reduce((sum, { probability }) => sum + probability, 0)).toBeCloseTo(1, 9);
      if (tick === 299 || tick >= 304) expect(posterior[0].runLength).toBe((tick % 300) + 1);
    }
  });

  it.each([0, 30, 1003])("goes on from a state saved at tick %i, in a detector that has been used", (tick) => {
    const [first, second] = series(2, () => new MultiFidelityBocd({ budgets: [0.1] }));
    play(first, 0, tick);
    play(second, 900, 1200);
    second.restore(first.save());
    expect(play(second, tick, 1500)).toEqual(play(first, tick, 1500));
  });

  it("names what is wrong with its arguments", () => {
    expectRefusal(() => new MultiFidelityBocd({ budgets: [10] }), "budgets.0 is 10; use a share above 0");
    expectRefusal(() => new MultiFidelityBocd({ budgets: 0.1 }), "budgets is 0.1; use a list");
    expectRefusal(() => new MultiFidelityBocd({ budget: 0.1 }), "there is no option budget; use budgets,");
    expectRefusal(() => new MultiFidelityBocd({ costs: [5] }), "as many `costs` as `budgets`");
    expectRefusal(() => new MultiFidelityBocd(null), "give the options as a plain object");
    const bocd = new MultiFidelityBocd({ budgets: [0.1] });
    const fresh = bocd.save();
    expectRefusal(() => bocd.update(Number.NaN), "the value is NaN");
    expectRefusal(() => bocd.update("3"), 'the value is "3"');
    expectRefusal(() => bocd.update(3, 2), "the fidelity is 2; use a whole number from 0 to 1");
    expectRefusal(() => bocd.update(3, 1), "give a reading of fidelity 0 first");
    expect(bocd.save()).toBe(fresh);
  });
});

describe("the subspace CUSUM alone", () => {
  const random = new Random(5);
  const frame = (size) => series(size, () => random.normal());

  it.each([0.5, 1.5, 6])("alarms about as seldom as its threshold was asked to, at a strength of %d", (strength) => {
    const cusum = new SubspaceCusum({ channels: 4, strength });
    const threshold = cusum.thresholdFor(1000);
    let alarms = 0;
    for (let t = 0; t < 60_000; t++) {
      if (cusum.update(frame(4)) < threshold) continue;
      alarms += 1;
      cusum.reset();
    }
    expect(Math.abs(Math.log(alarms / 60))).toBeLessThan(Math.log(3));
  });

  it("goes on from a saved state", () => {
    const [first, second] = series(2, () => new SubspaceCusum({ channels: 4 }));
    for (let t = 0; t < 55; t++) first.update(frame(4));
    second.restore(`${first.save()}\n`);
    const frames = series(50, () => frame(4));
    expect(frames.map((one) => second.update(one))).toEqual(frames.map((one) => first.update(one)));
    expect(second.direction()).toEqual(first.direction());
  });

  it("names what is wrong with its arguments", () => {
    expectRefusal(() => new SubspaceCusum({}), "channels is undefined; use a whole number");
    expectRefusal(() => new SubspaceCusum({ channels: 3, window: 2.5 }), "window is 2.5; use a whole number");
    const cusum = new SubspaceCusum({ channels: 3 });
    expectRefusal(() => cusum.update([1, 2]), "a list of 3 numbers");
    expectRefusal(() => cusum.update(), "a list of 3 numbers");
    expectRefusal(() => cusum.update([1, null, 2]), "frame[1] is null");
    expectRefusal(() => cusum.update([1, 2, 1e300]), "frame[2] is 1e+300");
    expectRefusal(() => cusum.thresholdFor(0), "the run length is 0");
  });

  it("refuses a state that is damaged or another's, and stays as it was", () => {
    const cusum = new SubspaceCusum({ channels: 3 });
    cusum.update([1, 2, 3]);
    const saved = cusum.save();
    for (const damaged of [saved.slice(0, -1), saved.replace("[1,2,3", "[1,2,4"), "", undefined, {}])
      expectRefusal(() => cusum.restore(damaged), "the saved state is damaged");
    expectRefusal(() => cusum.restore(new MultiFidelityBocd().save()), "is a MultiFidelityBocd's");
    expectRefusal(() => cusum.restore(new SubspaceCusum({ channels: 4 }).save()), 'other options; use {"channels":4,');
    expect(cusum.save()).toBe(saved);
  });
});
