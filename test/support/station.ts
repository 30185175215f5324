// `sentinode run` from the built bundle, with a real Mosquitto and a subscriber.
import { onTestFinished } from "vitest";
import { startSentinode, writeTemp } from "./command.js";
import { Mosquitto } from "./mosquitto.js";

export async function runStation(settings) {
  const broker = await Mosquitto.start();
  onTestFinished(() => broker.close());
  const subscriber = await broker.subscribe("sentinode/#");
  const config = writeTemp("sentinode.json", { gateway: "test", mqtt: { url: broker.url }, ...settings });
  const agent = startSentinode(["run", "--config", config]);
  const events = (type) => subscriber.on(`/event/${type}/`);
  return { agent, events, phase: (watch) => subscriber.on(`/state/${watch}`).at(-1)?.phase };
}
