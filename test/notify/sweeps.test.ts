// What the notifier makes of statuses over time, on a real state file and a clock that the test moves.
import { describe, expect, it, onTestFinished } from "vitest";
import { DAY, MINUTE, SECOND } from "../../src/model/duration.js";
import { Gaps } from "../../src/notify/gaps.js";
import { Incidents } from "../../src/notify/incidents.js";
import { Presence } from "../../src/notify/presence.js";
import { State } from "../../src/notify/state.js";
import { eventNumbered } from "../support/agent.js";
import { tempFolder } from "../support/command.js";
import { series } from "../support/signals.js";

const START = Date.UTC(2026, 2, 10);
const [ONLINE, LOST] = [{ status: "online" }, { status: "offline", reason: "lost" }];

function desk(names = []) {
  const state = new State(tempFolder());
  onTestFinished(() => state.close());
  const incidents = new Incidents(state, ["one"]);
  const gaps = new Gaps(state, incidents);
  let now = START;
  let presence = new Presence(state, incidents, 10 * MINUTE, names, now);
  const told = () => state.waiting("one", 10_000).map((one) => state.noticeOf(one).event);
  return {
    told,
    sentences: () => told().map(({ summary }) => summary),
    hear(gateway, said, isRetained = false) {
      const status = said && {
        open: said.incidents?.length ?? 0,
        incidents: [],
        at: new Date(now).toISOString(),
        ...said,
      };
      presence.heard(gateway, status, isRetained, now);
      gaps.heard(gateway, status, now);
    },
    event: (event) => state.write(false, () => gaps.arrive(event, now) && incidents.take(event, now)),
    wait(ms) {
      for (const end = now + ms; now < end; ) {
        now += 5 * SECOND;
        state.write(false, () => gaps.sweep(now, false));
        presence.saved(
          state.write(false, () => presence.sweep(now, DAY)),
          now,
        );
      }
    },
    restart() {
      presence = new Presence(state, incidents, 10 * MINUTE, names, now);
    },
  };
}

describe("a lost gateway", () => {
  it("does not page for a short absence, and a restart does not lengthen a long one", () => {
    const { hear, wait, restart, sentences } = desk();
    for (const [status, minutes] of [
      [ONLINE, 1],
      [LOST, 9],
      [ONLINE, 5],
      [LOST, 6],
    ]) {
      hear("gw", status);
      wait(minutes * MINUTE);
    }
    restart();
    hear("gw", LOST, true);
    wait(4 * MINUTE);
    expect(sentences()).toEqual(["gw has been offline for 10 min"]);
  });

  it("is one page for a thousand that go within two minutes, and the last few page by name", () => {
    const { hear, wait, restart, sentences, told } = desk();
    const names = series(1000, (i) => `gw${String(i).padStart(3, "0")}`);
    for (const [at, name] of names.entries()) {
      hear(name, LOST);
      if (at % 50 === 49) wait(5 * SECOND);
    }
    wait(20 * MINUTE);
    restart();
    for (const name of names.slice(1)) hear(name, ONLINE);
    wait(MINUTE);
    hear(names[0], undefined);
    wait(MINUTE);
    expect(sentences()).toEqual([
      "1000 gateways are lost: gw000, gw001, gw002, gw003, gw004 and 995 more",
      "the 1000 gateways are back, but for gw000",
      "gw000 has been offline for 22 min",
      "gw000 is no longer followed",
    ]);
    expect(told().map(({ incident }) => told().findIndex(({ id }) => id === incident))).toEqual([0, 0, 2, 2]);
  });

  it("pages for a retained status that is long out of date, one that was stopped, and a name never heard", () => {
    const { hear, wait, sentences } = desk(["old", "stopped", "typo"]);
    hear("stopped", { status: "offline", reason: "stopped" }, true);
    hear("old", { ...ONLINE, at: new Date(START - 34 * DAY).toISOString() }, true);
    wait(13 * MINUTE);
    expect(sentences()).toEqual(
      [/^old has not been heard for 34 days/, /^stopped was stopped/, /^typo has not been heard/].map((one) =>
        expect.stringMatching(one),
      ),
    );
  });
});

describe("a gateway's status", () => {
  const OPEN = { id: "gw:e:7", severity: "critical", since: "2026-03-09T00:00:07.000Z", summary: "room is above 8" };

  it("pages for an incident whose page never came, once, and resolves one whose end never came", () => {
    const { hear, wait, event, told } = desk();
    hear("gw", { ...ONLINE, incidents: [OPEN] }, true);
    wait(MINUTE);
    event(eventNumbered(7, { page: true }));
    hear("gw", { ...ONLINE, incidents: [OPEN] });
    wait(MINUTE);
    hear("gw", ONLINE);
    wait(MINUTE);
    expect(told()).toMatchObject([
      {
        kind: "still-open",
        page: true,
        severity: "critical",
        summary: expect.stringMatching(/^open for over .+\. It began: room is above 8$/),
      },
      { kind: "over", resolved: true, incident: OPEN.id },
    ]);
  });

  it.each([
    ["is older than the page", { at: "2026-03-08T00:00:00.000Z" }],
    ["names only some", { open: 2 }],
    ["comes before a backlog", { backlog: 5 }],
  ])("resolves nothing if it %s", (_, more) => {
    const { hear, wait, event, told } = desk();
    event(eventNumbered(7, { page: true }));
    hear("gw", { ...ONLINE, heartbeatSeconds: 1e6, ...more });
    wait(MINUTE);
    expect(told()).toHaveLength(1);
  });

  it("does not page again for an incident that has been resolved since", () => {
    const { hear, wait, event, told } = desk();
    event(eventNumbered(7, { page: true }));
    hear("gw", { ...ONLINE, incidents: [OPEN] });
    event(eventNumbered(8, { resolved: true, incident: OPEN.id }));
    wait(MINUTE);
    expect(told().map(({ seq }) => seq)).toEqual([7, 8]);
  });
});
