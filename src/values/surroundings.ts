import type { OpenIncident } from "../model/status.js";
import type { Pipeline } from "../pipeline/pipeline.js";
import type { Store } from "../store/store.js";
import type { Clock } from "../system/clock.js";
import type { Log } from "../system/log.js";
import type { Session } from "../uplink/session.js";

/** What the publishers of values need of the agent. */
export interface Surroundings {
  store: Pick<Store, "note" | "recall">;
  clock: Clock;
  log: Log;
  pipeline(): Pipeline;
  openIncidents(): OpenIncident[];
  isTimeDoubtful(): boolean;
  /** The uplink's connection, while no event needs it. */
  spareSession(): Session | undefined;
}
