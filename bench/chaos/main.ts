// npm run bench:chaos [-- KILLS [SEED [agent | notifier]]]
import build from "../../test/support/build.js";
import { cannotMount } from "../../test/support/fixtures.js";
import { lacks } from "../../test/support/needs.js";
import { lacksAlertmanager, lacksNtfy } from "../../test/support/receivers.js";
import { chaos, FAULTS } from "./chaos.js";
import { NOTIFIER_FAULTS, notifierChaos } from "./notifier.js";

if (lacks("mosquitto") || lacks("socat") || lacksNtfy() || lacksAlertmanager()) process.exit(2);
build();
const [kills = 200, seed = 1] = process.argv.slice(2, 4).map(Number);
const only = process.argv[4];
if (only !== "notifier") {
  const result = await chaos({ kills, seed, mixed: !cannotMount() });
  console.table(result);
  if (result.committed === 0 || FAULTS.some((fault) => result[fault] > 0)) process.exitCode = 1;
}
if (only !== "agent") {
  const result = await notifierChaos({ kills, seed });
  console.table(result);
  if (result.resolutions === 0 || NOTIFIER_FAULTS.some((fault) => result[fault] > 0)) process.exitCode = 1;
}
