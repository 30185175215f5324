import type { Broker } from "../broker/broker.js";
import type { OpenIncident, SilenceReport, WatchReport } from "../model/status.js";
import type { Store } from "../store/store.js";
import type { Clock } from "../system/clock.js";
import type { Log } from "../system/log.js";
import type { Teaching } from "./update.js";

/** The configuration in force, as far as requests need it. No path anywhere in it is told in an answer. */
export interface RequestSettings {
  gateway: string;
  dataDir: string;
  storage: { maxSize: number };
  remote: { publicKeyFile?: string; signedRequests?: boolean };
}

/** What the uplink needs of the agent. */
export interface UplinkHost {
  watches(): WatchReport[];
  openIncidents(): OpenIncident[];
  silences(): SilenceReport[];
  configVersion(): number;
  /** The message for `config/current`, while remote configuration is on. */
  currentConfig(): object | undefined;
  update(payload: Buffer, retained: boolean): void;
  /** Resolves with the answer, if there is one. */
  teach(kind: Teaching, payload: Buffer, retained: boolean): Promise<object | undefined>;
  requestSettings(): RequestSettings;
  connectionChanged(): void;
}

export interface UplinkSetup {
  gateway: string;
  broker: Broker & { heartbeat: number; metered?: boolean; values?: object };
  store: Store;
  clock: Clock;
  log: Log;
  host: UplinkHost;
}
