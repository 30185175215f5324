import { writeFileSync } from "node:fs";
import { request } from "node:http";
import { expect, it } from "vitest";
import { loadConfig, parseConfig } from "../../src/config/load.js";
import { DAY, MINUTE } from "../../src/model/duration.js";
import { sentinode, writeTemp } from "../support/command.js";
import { MARKUP, START, startLogged } from "../support/logged.js";

const TOKEN = "0123456789abcdef0123";

/** Unlike fetch, it can set the Host header. */
const statusOf = (url, headers = {}, method = "GET") =>
  new Promise((resolve, reject) => {
    request(url, { headers, method, agent: false }, (response) => resolve(response.resume().statusCode))
      .on("error", reject)
      .end();
  });

const getJson = async ({ agent }, path) => (await fetch(agent.webUrl + path)).json();

it("answers only to loopback's names, and only reads", async () => {
  const { webUrl } = (await startLogged({ web: { port: 0 } }, 1)).agent;
  for (const host of ["localhost:9000", "127.0.0.1", "[::1]:80"]) expect(await statusOf(webUrl, { host })).toBe(200);
  for (const host of ["site.example", "localhost.site.example", "127.0.0.1.site.example"]) {
    expect(await statusOf(`${webUrl}api/overview`, { host })).toBe(403);
  }
  expect(await statusOf(webUrl, {}, "POST")).toBe(405);
  expect(await statusOf(`${webUrl}package.json`)).toBe(404);
  expect(await statusOf(`${webUrl}api/traces?from=x&to=1`)).toBe(400);
  expect((await fetch(webUrl)).headers.get("content-security-policy")).toMatch(
    /^default-src 'none'; script-src 'sha256-[^ ]*'; .*frame-ancestors 'none'$/,
  );
});

it("wants the token everywhere once there is one, and takes up a new one at a reload", async () => {
  const tokenFile = writeTemp("token", `${TOKEN}\r\n`);
  const { agent, config, lines } = await startLogged({ web: { port: 0, tokenFile } }, 1);
  for (const path of ["", "metrics", "healthz", "api/overview"]) {
    expect(await statusOf(agent.webUrl + path)).toBe(401);
    expect(await statusOf(agent.webUrl + path, { authorization: `Bearer ${TOKEN}0` })).toBe(401);
    expect(await statusOf(agent.webUrl + path, { authorization: `Bearer ${TOKEN}`, host: "pump-7.local" })).toBe(200);
  }
  const login = { authorization: `Basic ${btoa(`anyone:${TOKEN}`)}` };
  expect(await statusOf(agent.webUrl, login)).toBe(200);
  writeFileSync(tokenFile, `new-${TOKEN}`);
  await agent.reload(() => loadConfig(config));
  expect(await statusOf(agent.webUrl, login)).toBe(401);
  expect(lines.join()).not.toContain(TOKEN);
});

it("refuses a configuration that would open the page to others, or whose token is weak", () => {
  expect(() => parseConfig({ web: { host: "0.0.0.0" } })).toThrow("needs a token");
  const { status, stderr } = sentinode([
    "check",
    "--config",
    writeTemp("c.json", { web: { tokenFile: writeTemp("token", "hunter2") } }),
  ]);
  expect([status, stderr.includes("hunter2"), stderr]).toEqual([2, false, expect.stringContaining("openssl rand")]);
});

it("is turned on by an empty section or true, and off by false", () => {
  expect([null, true, {}, false, "off"].map((web) => parseConfig({ web }).web?.port)).toEqual([
    8470,
    8470,
    8470,
    undefined,
    undefined,
  ]);
});

it("goes on detecting while its port is taken, and serves once that is free", async () => {
  const first = await startLogged({ web: { port: 0 } }, 1);
  const url = first.agent.webUrl;
  const second = await startLogged({ web: { port: Number(new URL(url).port) } });
  expect(second.fall).toBeDefined();
  expect(second.agent.snapshot().troubles).toContainEqual(
    expect.objectContaining({ summary: expect.stringContaining("port is in use") }),
  );
  await first.agent.stop();
  await second.until(() => second.agent.webUrl === url, MINUTE);
});

it("gives metrics and health", async () => {
  const rig = await startLogged({
    web: { port: 0 },
    watches: { 'a "b"\n': { type: "limit", channel: MARKUP, above: 5 } },
  });
  const lines = (await (await fetch(`${rig.agent.webUrl}metrics`)).text()).trimEnd().split("\n");
  expect(lines).toEqual(
    expect.arrayContaining([
      'sentinode_readings_total{source="probe"} 3600',
      'sentinode_events_total{type="limit",severity="warning"} 1',
      'sentinode_watch_active{watch="a \\"b\\"\\n"} 1',
    ]),
  );
  for (const line of lines) expect(line).toMatch(/^(# (HELP|TYPE) \w+ .+|\w+(\{.*\})? -?[\d.e+-]+)$/);
  expect(await getJson(rig, "healthz")).toMatchObject({ status: "ok" });
  rig.host.fault("unplugged", "is unplugged");
  expect(await getJson(rig, "healthz")).toMatchObject({
    status: "degraded",
    troubles: [expect.stringContaining("unplugged")],
  });
});

it("plots readings that are not on disk yet", async () => {
  const rig = await startLogged({ web: { port: 0 } }, 20);
  const [flow, mode] = await getJson(rig, `api/traces?channel=flow&channel=mode&from=${START}&to=${START + MINUTE}`);
  expect(flow.points.map(([time]) => (time - START) / 1000)).toEqual(
    Array.from({ length: 20 }, (_, index) => index + 1),
  );
  expect(mode.states).toEqual(["'=x"]);
});

it("thins long periods without losing a spike, the newest readings or a state", async () => {
  const rig = await startLogged({ web: { port: 0 }, watches: {} }, 0);
  for (let step = 1; step <= 720; step++)
    rig.step({ flow: step === 700 ? 99 : step === 720 ? -5 : 1, mode: step < 690 ? "a" : "b" }, 10 * MINUTE);
  for (const days of [1, 30]) {
    const [flow, mode] = await getJson(
      rig,
      `api/traces?channel=flow&channel=mode&from=${START + (5 - days) * DAY}&to=${START + 5 * DAY}`,
    );
    const values = flow.points.flatMap((point) => point.slice(1));
    expect([Math.min(...values), Math.max(...values), mode.states]).toEqual([-5, 99, ["a", "b"]]);
    expect(flow.points.length).toBeGreaterThan(100);
    expect(flow.points.length).toBeLessThanOrEqual(700);
  }
});
