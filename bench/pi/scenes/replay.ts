/** The same recordings through the package on ARM, and through this checkout on this machine's Node.js. */
import { execFileSync } from "node:child_process";
import { copyFileSync, existsSync, writeFileSync } from "node:fs";
import { basename, join } from "node:path";
import { Random } from "../../../src/math/random.js";
import { recording } from "../../../test/support/needs.js";
import { check } from "../../checks.js";
import type { Gateway } from "../gateway.js";

const PUBLIC = [
  "daily/art_daily_jumpsup.csv",
  "office/occupancy.txt",
  "loggers/hobo-style.csv",
  "air/AirQualityUCI.csv",
];

/** A step, a ramp, a growing noise and a daily swing. */
function simulated(): string {
  const random = new Random(3);
  const rows = Array.from({ length: 4000 }, (_, i) => {
    const values = [
      (i < 1500 ? 32 : 30) + 0.3 * random.normal(),
      4 + Math.max(0, i - 2200) / 400 + 0.1 * random.normal(),
      (i < 3000 ? 0.2 : 1) * random.normal(),
      20 + 3 * Math.sin((2 * Math.PI * i) / 288) + 0.2 * random.normal(),
    ];
    return [new Date(Date.UTC(2025, 0, 6) + i * 300_000).toISOString(), ...values.map((one) => one.toFixed(3))].join();
  });
  return `time,flow,pressure,shake,air\n${rows.join("\n")}\n`;
}

const eventsIn = (output: string): string[] => output.split("\n").filter((line) => line.includes('"detectedAt"'));

export async function replay({ machine, share }: Gateway): Promise<void> {
  check("this machine is an x86-64", process.arch === "x64", `${process.arch}, Node.js ${process.versions.node}`);
  machine.silence();
  await machine.mountShare();
  writeFileSync(join(share, "simulated.csv"), simulated());
  const present = PUBLIC.map(recording).filter(existsSync);
  if (present.length === 0) console.log("        left out: the public recordings, which are not in ../shared/data");
  for (const file of present) copyFileSync(file, join(share, basename(file)));
  for (const name of ["simulated.csv", ...present.map((file) => basename(file))]) {
    const command = ["dist/sentinode.js", "replay", join(share, name), "--json"];
    const here = execFileSync(process.execPath, command, { encoding: "utf8", stdio: "pipe", maxBuffer: 2 ** 28 });
    const [ours, theirs] = [here, await machine.run(`sentinode replay /share/${name} --json`)].map(eventsIn);
    const at = ours.findIndex((line, index) => line !== theirs[index]);
    const isSame = ours.length > 0 && ours.length === theirs.length && at < 0;
    const found = `${theirs.length} events${isSame ? "" : ` against ${ours.length}\n${theirs[at]}\n${ours[at]}`}`;
    check(`${name} gives the same events, byte for byte`, isSame, found);
  }
}
