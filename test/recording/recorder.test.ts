import { expect, it } from "vitest";
import { Random } from "../../src/math/random.js";
import { MOST_DETAIL, MOST_LISTED, Recorder } from "../../src/recording/recorder.js";
import { eventNumbered } from "../support/agent.js";
import { sentinode, tempFolder } from "../support/command.js";

const FLOW = { name: "flow", source: "recording", onDemand: false };

function record(rows, isEvent) {
  const [recorder, random, values] = [new Recorder(), new Random(3), []];
  for (let row = 0; row < rows; row++) {
    values.push(row === 77_777 ? 500 : random.normal());
    recorder.sample(FLOW, row * 1000, values[row]);
    if (isEvent(row)) recorder.event(eventNumbered(row, { time: row * 1000 }));
  }
  return { recorder, values, points: recorder.traces([FLOW])[0].points };
}

it("keeps every reading around an event, and the extremes of the rest", () => {
  const { points, values } = record(300_000, (row) => row === 200_000);
  const near = points.filter(([time, , low]) => Math.abs(time - 200_000_000) <= 100_000 && low === undefined);
  expect(near.map(([, value]) => value)).toEqual(values.slice(199_900, 200_101));
  expect(Math.max(...points.map((point) => point.at(-1)))).toBe(500);
  expect(points.length).toBeLessThan(2300);
});

it("stays within its caps however many events there are", () => {
  const { recorder, points } = record(300_000, (row) => row % 100 === 99);
  expect([recorder.eventCount, recorder.events.length]).toEqual([3000, MOST_LISTED]);
  expect(recorder.detailEndedAt).toBeGreaterThan(0);
  expect(points.length).toBeLessThan(MOST_DETAIL + 3000);
});

it("refuses a report that it could not write, before reading anything", () => {
  const refusal = (path) => sentinode(["replay", "absent.csv", "--report", path]).stderr;
  expect(refusal(`${tempFolder()}/none/out.html`)).toContain("no such folder");
  expect(refusal("readings.csv")).toContain("ends in .html");
});
