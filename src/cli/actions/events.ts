import { loadConfig } from "../../config/load.js";
import { StoreReader } from "../../store/reader.js";
import { eventLine, print, warn } from "../terminal.js";

export async function events(options: { config: string; json?: boolean }): Promise<void> {
  const { dataDir } = loadConfig(options.config);
  const reader = StoreReader.open(dataDir);
  let count = 0;
  try {
    for (const event of reader?.events() ?? []) {
      await print(options.json ? JSON.stringify(event) : eventLine(event));
      count += 1;
    }
  } finally {
    reader?.close();
  }
  if (count === 0) warn(reader ? "No events yet." : `No events: the agent has not yet run with ${dataDir}.`);
}
