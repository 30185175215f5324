import { describe, expect, it, onTestFinished } from "vitest";
import { MessageReader } from "../../../src/sources/mqtt/messages.js";
import { writeTemp } from "../../support/command.js";
import { Mosquitto } from "../../support/mosquitto.js";
import { lacks } from "../../support/needs.js";
import { startSource, until } from "../../support/source.js";

it.each([
  [["zigbee2mqtt/+"], "zigbee2mqtt/cellar", '{"temperature":9.5,"last_seen":"x"}', { "cellar.temperature": 9.5 }],
  [["tele/+/SENSOR"], "tele/plug/SENSOR", '{"Time":"x","ENERGY":{"Power":45}}', { "plug.ENERGY.Power": 45 }],
  [["shed/sensor/level/state"], "shed/sensor/level/state", "4.5", { level: "4.5" }],
  [["shed/#"], "shed/door/state", "ON", { "door.state": "ON" }],
  [["a/x", "b/x"], "b/x", "1", { "b.x": "1" }],
  [["zigbee2mqtt/#"], "zigbee2mqtt/bridge/info", '{"a":1}', "not a reading"],
  [["#"], "sentinode/pump/status", '{"a":1}', "not a reading"],
  [["a"], "a", "[".repeat(20_000) + "]".repeat(20_000), "bad JSON"],
  [["a"], "a", "1".repeat(70_000), "message too long"],
])("under %j, names the fields of %s", (filters, topic, payload, expected) => {
  const fields = new MessageReader(filters).read(topic, Buffer.from(payload));
  expect(typeof fields === "string" ? fields : Object.fromEntries(fields)).toEqual(expected);
});

describe.skipIf(lacks("mosquitto"))("with Mosquitto", () => {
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
