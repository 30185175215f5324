/** `npm run bench:detectors [-- NAME… --only=WATCH,…]`: how often each watch is wrong, how soon it is right, and whether it lasts. */
import { runNamed } from "../papers/table.js";
import { printArrayFaults } from "./array-faults.js";
import { printEndurance } from "./endurance.js";
import { printFalseAlarms } from "./false-alarms.js";
import { printSensitivity } from "./sensitivity.js";

import { printVerdicts } from "./verdicts.js";

runNamed({
  verdicts: printVerdicts,
  sensitivity: printSensitivity,
  arrays: printArrayFaults,
  "false-alarms": printFalseAlarms,
  endurance: printEndurance,
});
