import { expect, it } from "vitest";
import { DAY, HOUR } from "../../src/model/duration.js";
import { Ledger } from "../../src/triage/ledger.js";

const alarmOn = (channel, at) => ({
  origin: { subject: channel, source: "store" },
  finding: { type: "change", kind: "unusual", step: "raise", channels: [channel], onset: 0, windowMs: at, summary: "" },
  at,
  since: at,
  severity: "warning",
  incident: "first",
});

it("does not hold back another channel's slow alarm for a page that is days old", () => {
  const ledger = new Ledger();
  ledger.page(alarmOn("freezer", 8 * HOUR), 8 * HOUR, HOUR);
  expect(ledger.place(alarmOn("deep", DAY), HOUR).beganWithPage).toBe(true);
  expect(ledger.place(alarmOn("deep", 3 * DAY), HOUR)).toMatchObject({ beganWithPage: false, news: "another" });
});
