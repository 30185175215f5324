import { Agent } from "../../agent/agent.js";
import { impossibleChannels } from "../../agent/listed-fields.js";
import { createLog } from "../../agent/log.js";
import { loadAndProbe, requireSources } from "../../agent/preflight.js";
import { Watchdog } from "../../agent/systemd.js";
import { ConfigFiles } from "../../config/files.js";
import type { Config } from "../../config/schema.js";
import { listNames } from "../../model/text.js";
import { VERSION } from "../../system/version.js";
import { pageHost } from "../../web/host.js";
import { interruption } from "../terminal.js";

export async function run(options: { config: string }): Promise<void> {
  const doubts: string[] = [];
  const load = (): Config => {
    const files = new ConfigFiles(options.config);
    const config = requireSources(loadAndProbe(files), options.config);
    // `check` refuses these. Here the other watches are better than none.
    doubts.push(...files.doubts, ...files.describe(impossibleChannels(config)).split("\n").filter(Boolean));
    return config;
  };
  const config = load();
  const log = createLog({ level: config.logLevel });
  const tellDoubts = (): void => {
    for (const doubt of doubts.splice(0)) log.warn(doubt);
  };
  tellDoubts();
  const watchdog = new Watchdog(log);
  const agent = new Agent({ config, log, pageHost, onTick: () => watchdog.feed() });
  const interrupted = interruption();
  const started = agent.start();
  process.on("SIGHUP", () => void started.then(() => agent.reload(load)).then(tellDoubts));
  await started;
  const sources = listNames(Object.keys(config.sources));
  log.info(
    `sentinode ${VERSION} is running as ${config.gateway}, reading ${sources}, with its data in ${config.dataDir}`,
  );
  if (!config.mqtt) log.info("there is no mqtt section, so events are only stored");
  watchdog.ready();
  log.info(`stopping on ${await interrupted}`);
  await agent.stop();
  // A hung device may still hold a handle open.
  process.exit(0);
}
