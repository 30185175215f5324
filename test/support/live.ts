// The command `run` with its real sources, and what it stores.
import { jsonLines, sentinode, startSentinode, writeTemp } from "./command.js";

export function startAgent(settings) {
  const config = writeTemp("config.yaml", settings);
  const agent = startSentinode(["run", "--config", config]);
  const ask = (...args) => jsonLines(sentinode([...args, "--config", config, "--json"]).stdout);
  return {
    config,
    agent,
    status: () => ask("status")[0],
    /** Stops it. `values` and `times` are by channel. */
    async finish() {
      await agent.stop();
      const found = { values: {}, times: {}, units: {}, events: ask("events") };
      for (const { channel, value, time, unit } of ask("export")) {
        found.values[channel] = [...(found.values[channel] ?? []), value];
        found.times[channel] = [...(found.times[channel] ?? []), time];
        if (unit) found.units[channel] = unit;
      }
      return found;
    },
  };
}
