import { loadAndProbe } from "../../agent/preflight.js";
import { inForce, readSaved } from "../../agent/remote/saved.js";
import { brokerName } from "../../broker/broker.js";
import type { Config } from "../../config/schema.js";
import { webUrl } from "../../config/web-schema.js";
import { typeOfWatch } from "../../detect/index.js";
import { formatDuration } from "../../model/duration.js";
import { formatSize } from "../../model/size.js";
import { listNames } from "../../model/text.js";
import { hasDefaults, planWatches } from "../../pipeline/plan.js";
import { typeOfSource } from "../../sources/index.js";
import { print, warn } from "../terminal.js";
import { describeChannels } from "./channels.js";
import { describeConditions } from "./expressions.js";

function describeRemote({ remote }: Config): string {
  if (remote.publicKeyFile) return `on, for updates signed for ${remote.publicKeyFile}`;
  return remote.trustBroker ? "on, for any update that the broker passes on" : "off";
}

function describeDefaults({ trends = true, unusual = trends }: Config): string {
  const each = listNames(["change", ...(trends ? ["trend"] : []), ...(unusual ? ["unusual"] : [])]);
  return `${each} on each numeric channel, distribution on each of text, and array on each device with three numeric channels or more`;
}

export async function check(options: { config: string }): Promise<void> {
  const local = loadAndProbe(options.config);
  const { config, applied } = inForce(local, readSaved(local.dataDir, warn).applied, warn);
  const { gateway, mqtt, dataDir, storage, sources, watches, web, homeAssistant } = config;
  const rows = [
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
  rows.push(...(await describeChannels(config)).map((line) => ["channel", line]));
  await print(`${options.config} is valid.`);
  for (const [label, text] of rows) await print(`  ${label.padEnd(8)} ${text}`);
}
