// A data folder in which an agent has seen a flow fall, beside channels with awkward names.
import { onTestFinished } from "vitest";
import { Random } from "../../src/math/random.js";
import { startRig } from "./agent.js";
import { tempFolder, writeTemp } from "./command.js";

export const MARKUP = "<img src=x onerror=alert(1)>";
export const FORMULA = "=1+1";
export const START = Date.UTC(2026, 2, 9);
export const FALL_AT = 400;

const WATCHES = {
  flow: { type: "change", channel: "flow" },
  [MARKUP]: { type: "limit", channel: MARKUP, above: 5 },
};

export async function startLogged(settings = {}, ticks = 900) {
  const dataDir = tempFolder();
  const all = { dataDir, watches: WATCHES, channels: { flow: { unit: "L/min" } }, ...settings };
  const rig = await startRig(all, { wall: START });
  onTestFinished(() => rig.agent.stop());
  const random = new Random(1);
  const noise = () => Math.round(200 * random.normal()) / 1000;
  for (let tick = 1; tick <= ticks; tick++) {
    const late = tick >= FALL_AT;
    const mode = late ? '@say "a,b"' : "'=x";
    rig.step({ flow: (late ? 30 : 32) + noise(), [MARKUP]: (late ? 9 : 1) + noise(), [FORMULA]: noise() - 3, mode });
  }
  rig.config = writeTemp("config.json", { gateway: "gw", ...all });
  rig.fall = rig.events.find(({ watch }) => watch === "flow");
  return rig;
}
