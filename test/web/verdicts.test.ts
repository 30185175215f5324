import { describe, expect, it, onTestFinished } from "vitest";
import { launchChromium, openPage } from "../support/browser.js";
import { MARKUP, startLogged } from "../support/logged.js";
import { lacks } from "../support/needs.js";

it("takes no verdict until that is enabled, nor from another site", async () => {
  const post = async (rig, headers, name = undefined) => {
    const body = JSON.stringify({ event: rig.fall.id, verdict: "real", name });
    return (await fetch(`${rig.agent.webUrl}api/verdict`, { method: "POST", headers, body })).status;
  };
  const own = { "X-Sentinode": "1" };
  expect(await post(await startLogged({ web: { port: 0 } }, 450), own)).toBe(405);
  const rig = await startLogged({ web: { port: 0, verdicts: true } }, 450);
  const foreign = [{}, { ...own, Origin: "https://other.example" }, { ...own, "Sec-Fetch-Site": "same-site" }];
  expect(await Promise.all(foreign.map((headers) => post(rig, headers)))).toEqual([403, 403, 403]);
  expect([await post(rig, own, "x".repeat(20_000)), await post(rig, own, "x".repeat(90))]).toEqual([413, 400]);
  expect(rig.agent.teacher.book.all()).toEqual([]);
  expect(await post(rig, own)).toBe(200);
});

describe.skipIf(lacks("chromium"))("the page", () => {
  it("judges an incident, shows its name as text, and undoes it", async () => {
    const [rig, browser] = [await startLogged({ web: { port: 0, verdicts: true } }), await launchChromium()];
    onTestFinished(() => browser.close());
    const page = await openPage(browser, `${rig.agent.webUrl}#event=${rig.fall.id}`);
    await page.getByLabel("Name").fill(`<b>=1+1 ${MARKUP}`);
    if (process.env.SHOTS) await page.screenshot({ path: `${process.env.SHOTS}/judge.png` });
    await page.getByRole("button", { name: "False alarm" }).click();
    await page.locator("dialog").getByText(`Judged a false alarm, "<b>=1+1 ${MARKUP}"`).waitFor();
    expect(rig.agent.teacher.book.all()).toMatchObject([{ verdict: "false", name: `<b>=1+1 ${MARKUP}` }]);
    expect(await page.locator(".judge b, dialog img").count()).toBe(0);
    await page.getByRole("button", { name: "Undo" }).click();
    await page.getByText("Was it real?").waitFor();
    expect([rig.agent.teacher.book.all(), page.problems]).toEqual([[], []]);
  });
});
