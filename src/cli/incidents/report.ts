/** Gathers what `incidents` prints. */
import type { OpenIncident } from "../../model/status.js";
import type { StoreReader } from "../../store/reader.js";
import { standingIn } from "../waiting-actions.js";

export interface IncidentsReport {
  /** Undefined if an earlier release wrote the log. */
  open?: OpenIncident[];
  isRunning: boolean;
}

export const incidentsIn = (reader: StoreReader, dataDir: string): IncidentsReport => ({
  open: standingIn(reader, dataDir).incidents,
  isRunning: reader.isRunning(),
});
