import { loadAndProbe } from "../../agent/preflight.js";
import { inForce } from "../../agent/remote/applied.js";
import { readCurrent } from "../../agent/remote/rollback.js";
import { brokerName } from "../../broker/broker.js";
import { ConfigFiles } from "../../config/files.js";
import { configIn } from "../../config/load.js";
import type { Config } from "../../config/schema.js";
import { webUrl } from "../../config/web-schema.js";
import { typeOfWatch } from "../../detect/index.js";
import { describeWeekly } from "../../display/silences.js";
import { formatDuration } from "../../model/duration.js";
import { formatSize } from "../../model/size.js";
import { listNames } from "../../model/text.js";
import { hasDefaults, planWatches } from "../../pipeline/plan.js";
import { typeOfSource } from "../../sources/index.js";
import { print, warn, write } from "../terminal.js";
import { describeChannels } from "./channels.js";
import { describeConditions } from "./expressions.js";
import { mergedText } from "./merged.js";
import { requireWorkable } from "./workable.js";

function describeRemote({ remote }: Config): string {
  if (remote.publicKeyFile) return `on, for updates signed for ${remote.publicKeyFile}`;
  return remote.trustBroker ? "on, for any update that the broker passes on" : "off";
}

function describeDefaults({ trends = true, unusual = trends }: Config): string {
  const each = listNames(["change", ...(trends ? ["trend"] : []), ...(unusual ? ["unusual"] : [])]);
  return `${each} on each numeric channel, distribution on each of text, and array on each device with three numeric channels or more`;
}

export async function check(options: { config: string; merged?: boolean }): Promise<void> {
  const files = new ConfigFiles(options.config);
  // A site's settings can be shown away from its gateway, where its keys and passwords are not.
  const local = options.merged ? configIn(files) : loadAndProbe(files);
  const { config, applied } = inForce(local, readCurrent(local.dataDir, warn).applied, warn);
  for (const doubt of files.doubts) warn(`note: ${doubt}`);
  if (options.merged) return write(mergedText(config));
  await requireWorkable(files, local, config, applied?.version);
  const { gateway, mqtt, dataDir, storage, sources, watches, web, homeAssistant } = config;
  const rows = [
    ...files.names.slice(1).map((name) => ["extends", name]),
    ["gateway", gateway],
    [
      "broker",
      mqtt ? `${brokerName(mqtt.url)}${mqtt.username ? ` as ${mqtt.username}` : ""}` : "none: events are only stored",
    ],
    [
      "data",
      `${dataDir}, up to ${formatSize(storage.maxSize)}, with readings for ${formatDuration(storage.keepReadings)}`,
    ],
    [
      "remote",
      `${describeRemote(config)}${applied ? `; update ${applied.version} is in force, and is shown here` : ""}`,
    ],
    ...(web ? [["web", `${webUrl(web.host, web.port)}${web.tokenFile || web.tokenEnv ? ", with a token" : ""}`]] : []),
    ...(mqtt?.values ? [["values", `when they move, at most every ${formatDuration(mqtt.values.interval)}`]] : []),
    ...(mqtt?.sparkplug ? [["node", `${mqtt.sparkplug.group}/${mqtt.sparkplug.node ?? gateway}, in Sparkplug B`]] : []),
    ...(homeAssistant ? [["announce", `to Home Assistant, under ${homeAssistant.prefix}/`]] : []),
    ...Object.entries(sources).map(([name, one]) => ["source", `${name}: ${typeOfSource(one).describe(one)}`]),
    ...[...planWatches(config, [])].map(([name, one]) => [
      "watch",
      `${name} (${one.type}): ${typeOfWatch(one).describe(one)}${describeConditions(one, config)}`,
    ]),
  ];
  if (Object.keys(sources).length === 0) rows.push(["source", "none: this file serves `replay`, but not `run`"]);
  if (hasDefaults(config)) rows.push(["watch", describeDefaults(config)]);
  else if (Object.keys(watches ?? {}).length === 0) rows.push(["watch", "none: only health is reported"]);
  if (config.remind) rows.push(["remind", `every ${formatDuration(config.remind)}, until acknowledged`]);
  for (const [name, one] of Object.entries(config.silences ?? {}))
    rows.push(["silence", `${name}: ${describeWeekly(one)}`]);
  rows.push(...(await describeChannels(config)).map((line) => ["channel", line]));
  await print(`${options.config} is valid.`);
  for (const [label, text] of rows) await print(`  ${label.padEnd(8)} ${text}`);
}
