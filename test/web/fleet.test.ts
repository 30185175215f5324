import { once } from "node:events";
import { get } from "node:http";
import { text } from "node:stream/consumers";
import { describe, expect, it, onTestFinished } from "vitest";
import { DAY, HOUR, MINUTE } from "../../src/model/duration.js";
import { serveFleet } from "../../src/web/fleet/server.js";
import { LIMIT } from "../support/agent.js";
import { launchChromium, openPage } from "../support/browser.js";
import { jsonLines, startSentinode, tempFolder, until, writeTemp } from "../support/command.js";
import { testBroker, testRig } from "../support/fixtures.js";
import { MARKUP } from "../support/logged.js";
import { lacks } from "../support/needs.js";
import { series } from "../support/signals.js";

async function listed(broker) {
  const run = startSentinode(["fleet", "--url", broker.url, "--json"]);
  expect(await run.exited).toBe(0);
  return Object.defineProperty(jsonLines(run.stdout), "said", { value: run.stderr });
}

it("tells a visitor under another name of the fleet's own flag for a token", async () => {
  const server = await serveFleet({ broker: "", problem() {}, list: () => [] }, "127.0.0.1", 0, undefined);
  onTestFinished(() => void server.close());
  const asked = get({
    host: "127.0.0.1",
    port: server.address().port,
    headers: { host: "fleet.example" },
    agent: false,
  });
  const [response] = await once(asked, "response");
  expect([response.statusCode, await text(response)]).toEqual([403, expect.stringContaining("--token-file")]);
});

describe.skipIf(lacks("mosquitto"))("fleet", () => {
  it("lists 10,000 gateways from a broker with its default queues, the troubled first", async () => {
    const broker = await testBroker();
    const { client } = await broker.subscribe("none");
    const statuses = [
      ...series(10_000, (i) =>
        JSON.stringify({ status: i === 9000 ? "offline" : "online", backlog: i === 70 ? 4 : 0 }),
      ),
      "{nonsense",
    ];
    await Promise.all(
      statuses.map((status, i) => client.publishAsync(`sentinode/g${i}/status`, status, { retain: true, qos: 1 })),
    );
    const all = await listed(broker);
    expect(all.length).toBe(10_000);
    expect(all.slice(0, 5).map(({ gateway, standing }) => `${gateway} ${standing}`)).toEqual([
      "g9000 offline",
      "g70 behind",
      "g0 well",
      "g1 well",
      "g2 well",
    ]);
    expect(all.said).toContain("skipped 1");
  });

  it("shows an incident through a restart, until it is over", async () => {
    const broker = await testBroker();
    const { on } = await broker.subscribe("sentinode/+/status");
    const first = await testRig({ mqtt: { url: broker.url } }, { wall: Date.now() });
    first.flip();
    await first.agent.stop();
    const rig = await testRig({ mqtt: { url: broker.url }, dataDir: first.dataDir }, { wall: Date.now() + MINUTE });
    await rig.online();
    expect(await listed(broker)).toMatchObject([{ standing: "in alarm", incidents: [{ id: first.events[0].id }] }]);
    rig.step({ level: 3 }, 10_000);
    await rig.until(() => !on("/status").at(-1).open);
    expect(await listed(broker)).toMatchObject([{ standing: "well", open: 0 }]);
  });

  it("calls a gateway offline whose status is weeks old, until it sets its clock and says so", async () => {
    const broker = await testBroker();
    const { on } = await broker.subscribe("sentinode/+/status");
    const rig = await testRig({ mqtt: { url: broker.url } }, { wall: Date.now() - 34 * DAY });
    await rig.until(() => on("/status").length > 0);
    const table = startSentinode(["fleet", "--url", broker.url]);
    await table.exited;
    expect([table.stdout, table.stderr]).toEqual([
      expect.stringMatching(/gw +offline +overdue +34 days ago +unknown/),
      "Connection: 1 overdue. Alarms: 1 unknown.\n",
    ]);
    rig.wall += 34 * DAY;
    await rig.until(() => Date.parse(on("/status").at(-1).at) > Date.now() - HOUR);
    expect(await listed(broker)).toMatchObject([{ standing: "well", reach: "online", alarm: "none" }]);
  });

  it.skipIf(lacks("chromium"))(
    "is a page of 200 gateways, with one offline and one in alarm, at both widths",
    async () => {
      const [broker, browser] = [await testBroker({ lines: ["sys_interval 0"] }), await launchChromium()];
      onTestFinished(() => browser.close());
      const { on, client } = await broker.subscribe(["sentinode/+/status", "sentinode/+/digest"]);
      const mqtt = { url: broker.url, digest: true };
      const sources = { gauge: { type: "mqtt", url: broker.url, topic: "gauge" } };
      const lost = startSentinode([
        "run",
        "-c",
        writeTemp("c.json", { gateway: "weir-3", sources, dataDir: tempFolder(), mqtt }),
      ]);
      const rigs = [];
      for (const i of [1, 151]) {
        const rig = await testRig(
          {
            gateway: `pump-${i}`,
            timezone: "UTC",
            mqtt,
            watches: { level: { ...LIMIT, channel: MARKUP } },
          },
          { wall: Date.now() - DAY - HOUR / 4 },
        );
        for (let t = 0; t < DAY / HOUR; t++)
          rig.step({ [MARKUP]: 3 + Math.sin(t / 4 + i), flow: 30 + (t > i % 24) }, HOUR);
        await rig.online();
        rig.step({ [MARKUP]: i === 151 ? 9 : 3 }, HOUR / 4);
        rigs.push(rig);
      }
      await until(() => on("/digest").length === 2 && on("weir-3/status").length > 0);
      await rigs[0].until(() => on("/pump-1/status").at(-1)?.backlog === 0);
      await rigs[1].until(
        () => on("/pump-151/status").at(-1)?.open === 1 && on("/pump-151/status").at(-1).backlog === 0,
      );
      // The other pumps are well too, and say what the first has said.
      const others = series(199, (i) => `pump-${i + 1}`).filter((name) => name !== "pump-1" && name !== "pump-151");
      for (const leaf of ["status", "digest"]) {
        const said = JSON.stringify(on(`/pump-1/${leaf}`).at(-1));
        await Promise.all(
          others.map((name) => client.publishAsync(`sentinode/${name}/${leaf}`, said, { retain: true, qos: 1 })),
        );
      }
      await lost.stop("SIGKILL");
      await until(() => on("weir-3/status").at(-1).status === "offline");
      const served = startSentinode(["fleet", "--url", broker.url, "--web", "0"]);
      await until(() => served.stdout.includes("http://"));
      for (const width of [1280, 360]) {
        const page = await openPage(browser, /http:\S+/.exec(served.stdout)[0], { viewport: { width, height: 800 } });
        const rows = await page.locator("tbody tr").allInnerTexts();
        expect(rows.length).toBe(200);
        expect(rows.slice(0, 3)).toEqual(
          [/weir-3\s+lost/, /pump-151\s+online.*in alarm.*is above 5/s, /pump-1\s+online.*no alarm/s].map((row) =>
            expect.stringMatching(row),
          ),
        );
        expect(await page.evaluate(() => document.documentElement.scrollWidth <= innerWidth)).toBe(true);
        if (process.env.SHOTS) await page.screenshot({ path: `${process.env.SHOTS}/fleet-${width}.png` });
        await page.getByRole("link", { name: "pump-151" }).click();
        await page.getByRole("heading", { name: MARKUP }).waitFor();
        expect([await page.locator("img").count(), page.problems]).toEqual([0, []]);
      }
    },
  );
});
