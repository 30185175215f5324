/** Gathers what `status` prints. */
import type { Snapshot } from "../../model/snapshot.js";
import type { Refusal } from "../../store/queries.js";
import type { StoreReader } from "../../store/reader.js";
import { type Standing, standingIn } from "../waiting-actions.js";

const REFUSALS_SHOWN = 10;

export interface Site {
  gateway: string;
  dataDir: string;
  /** The most that the database may hold. */
  maxBytes: number;
}

export interface StatusReport extends Site, Standing {
  hasRun: boolean;
  running: boolean;
  snapshot?: Snapshot;
  backlog: number;
  refused: number;
  refusals: Refusal[];
  databaseBytes: number;
}

export function statusIn(reader: StoreReader | undefined, { gateway, dataDir, maxBytes }: Site): StatusReport {
  return {
    ...{ gateway, dataDir, maxBytes },
    hasRun: reader !== undefined,
    running: reader?.isRunning() ?? false,
    snapshot: reader?.snapshot(),
    ...(reader?.outbox() ?? { backlog: 0, refused: 0 }),
    refusals: reader?.refusals(REFUSALS_SHOWN) ?? [],
    ...(reader ? standingIn(reader, dataDir) : { incidents: undefined, silences: [] }),
    databaseBytes: reader?.sizeBytes() ?? 0,
  };
}
