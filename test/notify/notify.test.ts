import { chmodSync, existsSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, it, onTestFinished } from "vitest";
import { eventNumbered, LIMIT } from "../support/agent.js";
import { jsonLines, sentinode, startSentinode, tempFolder, until, writeTemp } from "../support/command.js";
import { cannotMount, smallDisk, testBroker, testRig } from "../support/fixtures.js";
import { lacks } from "../support/needs.js";
import { lacksAlertmanager, lacksNtfy, startAlertmanager, startNtfy, startWebhook } from "../support/receivers.js";

const WORDS = 'Kühlraum "2" <b>\r\nX-Priority: 1 $(id) 🙂';

async function kept(starting) {
  const server = await starting;
  onTestFinished(() => server.stop());
  return server;
}

/** A broker, a webhook, and a way to start notifiers that share one state. */
async function setUp(state = tempFolder()) {
  const [broker, hook] = [await testBroker({ lines: ["persistence true"] }), await kept(startWebhook())];
  const { client } = await broker.subscribe("unused");
  const start = async (args = [], env = {}) => {
    const flags = ["--url", broker.url, "--state", state, "--webhook", `${hook.url}/secret-path`];
    const notifier = startSentinode(["notify", ...flags, ...args], { env: { ...process.env, ...env } });
    await until(() => notifier.stderr.includes("following"));
    return notifier;
  };
  const send = (seq, more = {}) =>
    client.publishAsync("sentinode/gw/event/change/flow", JSON.stringify(eventNumbered(seq, more)), { qos: 1 });
  const say = (gateway, status) =>
    client.publishAsync(`sentinode/${gateway}/status`, JSON.stringify({ v: 1, ...status }), { qos: 1, retain: true });
  const story = () =>
    hook.taken.map(({ page, kind, seq, watch }) => (watch === "notify" ? kind : `${page ? "page" : "end"} ${seq}`));
  const hears = (count) => until(() => hook.taken.length >= count).then(story);
  return { broker, hook, client, start, send, say, story, hears, state };
}
const PAGE = { page: true, reason: "new" };
const endOf = (seq) => ({ resolved: true, reason: "recovery", severity: "info", incident: `gw:e:${seq}` });

describe.skipIf(lacks("mosquitto"))("notify", () => {
  it("takes a real gateway's pages and resolutions to a program, also those raised while it was killed", async () => {
    const { broker, start, hears } = await setUp();
    const folder = tempFolder();
    const [out, script] = [
      join(folder, "out"),
      writeTemp("to-file", `#!/bin/sh\ncat >> "$(dirname "$0")/out"\n`, folder),
    ];
    chmodSync(script, 0o755);
    const first = await start(["--exec", script]);
    const rig = await testRig({ mqtt: { url: broker.url }, watches: { level: LIMIT } });
    rig.flip(2);
    await until(() => existsSync(out) && jsonLines(readFileSync(out, "utf8")).length === 2);
    await first.stop("SIGKILL");
    rig.flip(2);
    await rig.until(() => rig.agent.snapshot().backlog === 0);
    await start(["--exec", script]);
    await hears(4);
    await until(() => jsonLines(readFileSync(out, "utf8")).at(-1).seq === 4);
    expect([...new Map(jsonLines(readFileSync(out, "utf8")).map((one) => [one.id, one])).values()]).toEqual(rig.events);
  });

  it("drops duplicates and notes, holds a resolution for its late page, and tells a gap", async () => {
    const { start, send, hears, hook } = await setUp();
    const first = await start();
    for (const [seq, more] of [
      [1, PAGE],
      [1, PAGE],
      [2, { reason: "familiar" }],
      [3, endOf(1)],
    ])
      await send(seq, more);
    await hears(2);
    await first.stop();
    await start();
    for (const [seq, more] of [
      [3, endOf(1)],
      [5, endOf(4)],
      [4, PAGE],
      [9, { ...PAGE, leftAtHome: 3 }],
    ])
      await send(seq, more);
    expect(await hears(6)).toEqual(["page 1", "end 3", "page 4", "end 5", "page 9", "gap"]);
    expect(hook.taken.at(-1)).toMatchObject({ page: true, gateway: "gw", evidence: { events: 1 } });
  });

  it("keeps what a receiver refuses through a restart, lets no other wait, and logs no secret", async () => {
    const { start, send, hears, hook } = await setUp();
    const folder = tempFolder();
    const script = writeTemp("touch", `#!/bin/sh\ntouch "$(dirname "$0")/told"\n`, folder);
    chmodSync(script, 0o755);
    hook.answer = () => 401;
    const first = await start(["--exec", script], { SENTINODE_WEBHOOK_TOKEN: "secret-token" });
    await send(1, { ...PAGE, summary: WORDS });
    await send(2, endOf(1));
    await until(() => existsSync(join(folder, "told")) && first.stderr.includes("answered 401; check its token"));
    await first.stop("SIGKILL");
    hook.answer = () => 200;
    await start(["--webhook-token-file", writeTemp("token", "renewed\r\n")]);
    expect([await hears(2), hook.taken[0].summary]).toEqual([["page 1", "end 2"], WORDS]);
    expect([hook.requests[0], hook.requests.at(-1)].map(({ headers }) => headers.authorization)).toEqual([
      ...["Bearer secret-token", "Bearer renewed"],
    ]);
    expect(first.stderr).not.toContain("secret");
  });

  it("lets other incidents pass a notice that is always refused", async () => {
    const { start, send, hears, hook } = await setUp();
    hook.answer = ({ seq }) => (seq === 1 ? 400 : 200);
    await start();
    for (const [seq, more] of [
      [1, PAGE],
      [2, endOf(1)],
      [3, PAGE],
    ])
      await send(seq, more);
    expect(await hears(1)).toEqual(["page 3"]);
  });

  it.skipIf(cannotMount())("leaves an event with the broker while its own disk is full", async () => {
    const { folder, remount } = smallDisk("1m");
    const { start, send, hears, story } = await setUp(folder);
    const notifier = await start();
    expect(() => writeFileSync(join(folder, "filler"), Buffer.alloc(2 ** 20))).toThrow(/ENOSPC/);
    await send(1, PAGE);
    await until(() => notifier.stderr.includes("could not be stored"));
    expect(story()).toEqual([]);
    remount("size=8m");
    expect(await hears(1)).toEqual(["page 1"]);
  });

  it("pages for a gateway that is lost and for the broker, twice, and resolves each on its return", async () => {
    const { broker, start, say, hears, hook } = await setUp();
    await say("gw", { status: "online", at: new Date().toISOString() });
    const first = await start(["--lost-after", "1s"]);
    await say("gw", { status: "offline", reason: "lost" });
    await hears(1);
    await first.stop();
    await start(["--lost-after", "1s"]);
    await say("gw", { status: "online", heartbeatSeconds: 2 });
    await hears(3);
    await say("gw", { status: "online", heartbeatSeconds: 3600 });
    await hears(4);
    await broker.stop();
    await hears(5);
    await broker.start();
    const twice = ["gateway-lost", "gateway-back", "gateway-lost", "gateway-back"];
    expect(await hears(6)).toEqual([...twice, "broker-lost", "broker-back"]);
    expect(hook.taken[0]).toMatchObject({ gateway: "gw", page: true, severity: "critical" });
    expect(hook.taken[1]).toMatchObject({ resolved: true, incident: hook.taken[0].id });
    expect(hook.taken[2].summary).toMatch(/has not been heard for .*its heartbeat is every 2 s/);
  });

  it.skipIf(lacksNtfy())("reaches ntfy with a sensor's words as they are, once that is back", async () => {
    const [{ start, send }, ntfy] = [await setUp(), await kept(startNtfy(tempFolder()))];
    const notifier = await start(["--ntfy", `${ntfy.url}/secret-topic`, "--dashboard", "http://{gateway}.local:8470/"]);
    await ntfy.stop();
    await send(1, { ...PAGE, severity: "critical", summary: WORDS });
    await send(2, endOf(1));
    await until(() => notifier.stderr.includes("ntfy has not taken"));
    await ntfy.start();
    await until(async () => (await ntfy.messages("secret-topic")).length === 2);
    expect(await ntfy.messages("secret-topic")).toMatchObject([
      { title: "gw: critical", priority: 5, message: `${WORDS}\ngw:e:1` },
      { title: "gw: resolved", priority: 2, click: "http://gw.local:8470/#event=gw%3Ae%3A2" },
    ]);
    expect(notifier.stderr).not.toContain("secret");
  });

  it.skipIf(lacksAlertmanager())("keeps an open incident firing in Alertmanager through restarts of both", async () => {
    const [{ start, send }, manager] = [await setUp(), await kept(startAlertmanager(tempFolder()))];
    const fires = (...expected) =>
      until(async () => String((await manager.firing()).map(({ labels }) => labels.severity)) === String(expected));
    const first = await start(["--alertmanager", manager.url, "--dashboard", "https://site.example/{gateway}/"]);
    await send(1, { ...PAGE, summary: WORDS });
    await fires("warning");
    expect(await manager.firing()).toMatchObject([
      { labels: { gateway: "gw", incident: "gw:e:1", watch: "flow" }, annotations: { summary: WORDS } },
    ]);
    expect((await manager.firing())[0].generatorURL).toBe("https://site.example/gw/#event=gw%3Ae%3A1");
    await send(2, { ...PAGE, incident: "gw:e:1", watch: "heat", severity: "critical" });
    await fires("critical");
    await Promise.all([first.stop("SIGKILL"), manager.stop()]);
    await manager.start();
    await fires();
    await start(["--alertmanager", manager.url]);
    await fires("critical");
    await send(3, endOf(1));
    await fires();
  });

  it("takes all from the environment, as its unit does", async () => {
    const { broker, hook, state, send, hears } = await setUp();
    const env = { ...process.env, SENTINODE_NOTIFY_URL: broker.url, SENTINODE_NOTIFY_WEBHOOK: hook.url };
    const [, line] = /^ExecStart=\S+ sentinode (.*)$/m.exec(readFileSync("systemd/sentinode-notify.service", "utf8"));
    const notifier = startSentinode(line.replace(/\/var\S+/, state).split(" "), { env });
    await until(() => notifier.stderr.includes("following"));
    await send(1, PAGE);
    expect(await hears(1)).toEqual(["page 1"]);
  });

  it("refuses a folder that another notifier has", async () => {
    const { start, broker, state } = await setUp();
    await start();
    const second = sentinode(["notify", "--url", broker.url, "--state", state, "--exec", "true"]);
    expect(second).toMatchObject({ status: 2, stderr: expect.stringContaining("another notifier is using") });
  });
});

it.each([
  [[], /say where pages go/],
  [["--ntfy", "ntfy.sh/secret"], /must be a URL/],
  [["--ntfy", "http://127.0.0.1/"], /must end with a topic/],
  [["--webhook", "http://me:secret@127.0.0.1/"], /may not hold a login/],
  [["--exec", "true", "--dashboard", "pump-7:8470"], /--dashboard must be a URL/],
  [["--exec", "true", "--dashboard", "http://me:secret@pump-7/"], /must hold no token/],
  [["--exec", "true", "--lost-after", "10"], /must be a duration/],
  [["--exec", "echo hello"], /there is no shell/],
])("refuses %j", (args, message) => {
  const { status, stderr } = sentinode(["notify", "--url", "mqtt://127.0.0.1:1", "--state", tempFolder(), ...args]);
  expect([status, stderr, stderr.includes("secret")]).toEqual([2, expect.stringMatching(message), false]);
});
