import { expect, it } from "vitest";
import { sift } from "../../src/store/sieve.js";
import { eventNumbered } from "../support/agent.js";

const page = eventNumbered(1, { page: true });
const follower = { severity: "info", incident: page.id };
const back = (watch) => eventNumbered(2, { ...follower, watch, evidence: { isBack: true } });

it.each([
  ["explains a page that still lasts", eventNumbered(2, follower), [true, false, true]],
  ["explains it though another watch's alarm has ended", back("pressure"), [true, true, true]],
  ["sends the end of a page, and then no explanation", back("flow"), [true, true, false]],
])("on a metered link, %s", (_, second, sent) => {
  const explanation = eventNumbered(3, { ...follower, type: "explanation", about: page.id });
  expect(sift([page, second, explanation], { paged: [], left: 0 }, true)).toEqual(sent);
});
