import { setTimeout as sleep } from "node:timers/promises";
import { describe, expect, it, onTestFinished } from "vitest";
import { writeTemp } from "../../support/command.js";
import { topic } from "../../support/heard.js";
import { Mosquitto } from "../../support/mosquitto.js";
import { lacks } from "../../support/needs.js";
import { startSource, until } from "../../support/source.js";

it.each([
  [["zigbee2mqtt/+"], "zigbee2mqtt/cellar", '{"temperature":9.5,"last_seen":"x"}', { "cellar.temperature": 9.5 }],
  [["tele/+/SENSOR"], "tele/plug/SENSOR", '{"Time":"x","ENERGY":{"Power":45}}', { "plug.ENERGY.Power": 45 }],
  [["shed/sensor/level/state"], "shed/sensor/level/state", "4.5", { level: 4.5 }],
  [["shed/#"], "shed/door/state", "ON", { "door.state": 1 }],
  [["a/x", "b/x"], "b/x", "1", { "b.x": 1 }],
  [["zigbee2mqtt/#"], "zigbee2mqtt/bridge/info", '{"a":1}', "housekeeping"],
  [["#"], "sentinode/pump/status", '{"a":1}', "housekeeping"],
  [["$share/g/zigbee2mqtt/+"], "zigbee2mqtt/cellar", '{"t":1}', { "cellar.t": 1 }],
  [["s/+"], "s/a", "21.5 °C", { a: "21.5 °C" }],
  [["s/+"], "s/a", "t=21.5 rh=40", { "a.t": 21.5, "a.rh": 40 }],
  [["s/+"], "s/a", "21.5,40", { "a.col1": 21.5, "a.col2": 40 }],
  [["s/+"], "s/a", "21,5", "unclear number"],
  [["s/+"], "s/a", "heating up", { a: "heating up" }],
  [["s/a"], "s/a", "[1,2]", { "a.0": 1, "a.1": 2 }],
  [["s/a"], "s/a", '[{"id":1,"t":4},{"id":2,"t":5}]', { "a.0.id": 1, "a.0.t": 4, "a.1.id": 2, "a.1.t": 5 }],
  [
    ["s/+"],
    "s/a",
    'my\\ air,b=2,a=x\\ y t=-1.5,n=3i,ok=t,s="a, b"',
    { "a.my-air-x-y-2.t": -1.5, "a.my-air-x-y-2.n": 3, "a.my-air-x-y-2.ok": 1, "a.my-air-x-y-2.s": "a, b" },
  ],
  [
    ["s/+"],
    "s/a",
    '[{"bn":"dev1:","bv":20,"n":"t","u":"Cel","v":1.5},{"n":"open","vb":true}]',
    { "a.dev1.t": "21.5 °C", "a.dev1.open": 1 },
  ],
  [["s/+"], "s/a", '[{"n":"t","v":1.5}]', { "a.t": 1.5 }],
  [["a"], "a", "[".repeat(20_000) + "]".repeat(20_000), "bad JSON"],
  [["a"], "a", "1".repeat(70_000), "message too long"],
])("under %j, names the fields of %s", (filters, name, payload, expected) => {
  const { last, skipped } = topic(filters).send(name, payload);
  expect(Object.keys(skipped)[0] ?? last()).toEqual(expected);
});

describe.skipIf(lacks("mosquitto"))("with Mosquitto", () => {
  it("loses and reorders nothing while it is busy enough to rest", async () => {
    const broker = await Mosquitto.start();
    onTestFinished(() => broker.close());
    const { client } = await broker.subscribe("none");
    const { values } = await startSource({ type: "mqtt", url: broker.url, topic: "plant/+" });
    await until(() => client.publish("plant/ready", '{"n":1}') && values("ready.n").length > 0);
    const rounds = Array.from({ length: 25 }, (_, round) => round);
    for (const n of rounds) {
      for (let topic = 0; topic < 100; topic++) client.publish(`plant/s${topic}`, JSON.stringify({ n }));
      await sleep(100);
    }
    await until(() => values("s99.n").includes(24));
    for (let topic = 0; topic < 100; topic++) expect(values(`s${topic}.n`)).toEqual(rounds);
  });

  it("logs in, reports a lost broker once, and subscribes again", async () => {
    const broker = await Mosquitto.start({ users: { reader: "secret" } });
    onTestFinished(() => broker.close());
    const { client } = await broker.subscribe("none", { username: "reader", password: "secret" });
    let level = 1;
    const timer = setInterval(() => client.connected && client.publish("tank/north", `{"level":${level}}`), 20);
    onTestFinished(() => clearInterval(timer));
    const login = { username: "reader", passwordFile: writeTemp("password", "secret\n") };
    const { values, health } = await startSource({ type: "mqtt", url: broker.url, topic: "tank/+", ...login });
    await until(() => values("north.level").includes(1));
    await broker.stop();
    await until(() => health.length > 0);
    level = 2;
    await broker.start();
    await until(() => values("north.level").includes(2));
    expect(health).toEqual(["disconnected", "recovered"]);
  });
});
