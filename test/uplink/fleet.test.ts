import { describe, expect, it } from "vitest";
import { dateOf } from "../../src/display/fleet.js";
import { DAY, HOUR, MINUTE } from "../../src/model/duration.js";
import { Fleet } from "../../src/uplink/fleet.js";

const NOW = Date.UTC(2026, 2, 9);
const iso = (time) => new Date(time).toISOString();
const online = (sentAt, more) => ({ status: "online", at: iso(sentAt), heartbeatSeconds: 6 * 3600, ...more });
const WILL = { status: "offline", reason: "lost" };
const alarmed = (severity) => ({ open: 1, incidents: [{ id: "gw:e:1", severity, since: iso(NOW), summary: "warm" }] });

function fleetOf() {
  const fleet = new Fleet(10 * MINUTE);
  const take = (leaf, body, isRetained, now) =>
    fleet.take(`sentinode/gw/${leaf}`, Buffer.from(JSON.stringify(body)), isRetained, now);
  return {
    fleet,
    retained: (status, now = NOW) => take("status", status, true, now),
    live: (status, now = NOW) => take("status", status, false, now),
    digest: (leaf, body) => take(leaf, body, true, NOW),
    at: (now = NOW) => fleet.withDigest(fleet.list(now)[0]),
  };
}

describe("a gateway whose status says online", () => {
  it("is well through a quiet heartbeat, and overdue when the next does not come", () => {
    const { retained, at } = fleetOf();
    retained(online(NOW - 5 * HOUR));
    expect(at(NOW + 69 * MINUTE)).toMatchObject({ standing: "well", reach: "online", heardAt: iso(NOW - 5 * HOUR) });
    retained(online(NOW - 5 * HOUR), NOW + 70 * MINUTE);
    expect(at(NOW + 71 * MINUTE)).toMatchObject({
      standing: "offline",
      reach: "overdue",
      online: false,
      alarm: "unknown",
    });
  });

  it("goes by its own heartbeat, and by six hours if its release names none", () => {
    const reachOf = (age, heartbeatSeconds) => {
      const { retained, at } = fleetOf();
      retained(online(NOW - age, { heartbeatSeconds }));
      return at().reach;
    };
    expect([reachOf(6 * DAY, 7 * 86_400), reachOf(HOUR, 60), reachOf(5 * HOUR), reachOf(34 * DAY)]).toEqual([
      "online",
      "overdue",
      "online",
      "overdue",
    ]);
  });

  it.each([0, NOW + 400 * DAY])("is neither well nor dead with its clock at %d, until a heartbeat tells", (clock) => {
    const { retained, live, at } = fleetOf();
    retained(online(clock));
    expect(at()).toMatchObject({ standing: "unsure", doubt: "clock", heardAt: undefined });
    expect(at(NOW + 7 * HOUR).reach).toBe("overdue");
    live(online(clock + HOUR), NOW + HOUR);
    expect(at(NOW + 2 * HOUR)).toMatchObject({ standing: "well", heardAt: iso(NOW + HOUR) });
  });
});

it("keeps the alarms of a gateway that is lost, and calls them unknown if it never heard any", () => {
  const [seen, unseen] = [fleetOf(), fleetOf()];
  seen.live(online(NOW, alarmed("warning")));
  for (const { live } of [seen, unseen]) live(WILL, NOW + HOUR);
  expect(seen.at()).toMatchObject({
    standing: "offline",
    reach: "lost",
    alarm: "in alarm",
    open: 1,
    heardAt: iso(NOW),
  });
  expect(unseen.at()).toMatchObject({ reach: "lost", alarm: "unknown", heardAt: undefined, lostBy: iso(NOW + HOUR) });
  seen.live(online(NOW + DAY), NOW + DAY);
  expect(seen.at(NOW + DAY)).toMatchObject({ standing: "well", alarm: "none", lostBy: undefined });
});

it("tells of a stop beside a critical alarm, and when it was", () => {
  const { retained, at } = fleetOf();
  retained({ status: "offline", reason: "stopped", at: iso(NOW - DAY), ...alarmed("critical") });
  expect(at()).toMatchObject({ standing: "critical", reach: "stopped", alarm: "critical", heardAt: iso(NOW - DAY) });
});

it("puts a digest together from the parts of one day, and counts those that it lacks", () => {
  const { retained, digest, at } = fleetOf();
  const partOf = (day, part) => ({
    ...{ type: "digest", v: 1, from: iso(NOW + day * DAY), to: iso(NOW + (day + 1) * DAY), pages: 0, familiar: 0 },
    ...{ series: { [`c${part}`]: { knots: [[0, day]], min: 0, max: 1 } }, part: [part, 3] },
  });
  const shown = () => [Object.keys(at().digest.series), at().missingParts];
  retained(online(NOW));
  digest("digest", partOf(1, 3));
  digest("digest/1", partOf(1, 1));
  digest("digest/2", partOf(0, 2));
  expect(shown()).toEqual([["c1", "c3"], 1]);
  for (const part of [1, 2, 3]) digest("digest", partOf(2, part));
  expect(shown()).toEqual([["c1", "c2", "c3"], undefined]);
});

it.each(["+13:45", "+13:00", "+12:00", "+05:30", "+00:00", "-08:00", "-10:00"])(
  "dates an earlier release's digest from %s",
  (zone) => {
    expect(dateOf({ from: iso(Date.parse(`2026-03-09T00:00${zone}`)) })).toBe("2026-03-09");
  },
);
