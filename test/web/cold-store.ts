// A store of ten rooms with four sensors each, on an agent that serves its dashboard.
import { Random } from "../../src/math/random.js";
import { MINUTE } from "../../src/model/duration.js";
import { testRig } from "../support/fixtures.js";

const UNITS = new Map(Object.entries({ temp: "°C", humidity: "%" }));
export const WARM = { type: "limit", channel: "room3.temp", above: 8, severity: "critical" };

/** `store.faults` is laid over the readings, by channel: a value, or `undefined` for none. */
export async function startColdStore(settings = {}, { rooms = 10, minutes = 70, wall = undefined } = {}) {
  const all = { gateway: "cold-store", web: { port: 0, write: true }, watches: { warm: WARM }, defaults: true };
  const store = Object.assign(await testRig({ ...all, ...settings }, { wall }), { faults: {} });
  const random = new Random(5);
  const around = (level, noise) => Number((level + noise * random.normal()).toFixed(1));
  store.pass = (spanMinutes, stepMs = MINUTE / 2) => {
    for (let ms = 0; ms < spanMinutes * MINUTE; ms += stepMs) {
      store.step(undefined, stepMs);
      for (let room = 1; room <= rooms; room++) {
        const device = `room${room}`;
        const usual = { temp: around(3 + room / 10, 0.15), humidity: around(80, 1), leak: false, mode: "cooling" };
        const fields = Object.entries(usual).map(([name, value]) => {
          const channel = `${device}.${name}`;
          const fault = store.faults[channel];
          return [channel, channel in store.faults ? (typeof fault === "number" ? around(fault, 0.15) : fault) : value];
        });
        const units = new Map([...UNITS].map(([name, unit]) => [`${device}.${name}`, unit]));
        store.host.reading(new Map(fields.filter(([, value]) => value !== undefined)), units, { device });
      }
    }
    store.agent.tick();
  };
  store.pass(minutes);
  return store;
}
