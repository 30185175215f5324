/** How a watch stands, for `state/<watch>`, `status` and the page. */
export interface WatchStatus {
  phase: "learning" | "watching";
  /** From 0 to 1, while learning. */
  progress?: number;
  /** The current level, in the unit of the watch's first channel. */
  level?: number;
  noise?: number;
  /** True while a limit is exceeded. */
  active?: boolean;
  /** Watches with an expensive channel: ticks seen, expensive reads asked for, and the share allowed. */
  spending?: { ticks: number; reads: number; budget?: number };
  /** Expensive ≈ offset + gain × cheap; a cheap reading is worth `fidelity` of an expensive one. */
  calibration?: { gain: number; offset: number; fidelity: number };
}

export interface WatchReport extends WatchStatus {
  name: string;
  type: string;
  channels: string[];
  unit?: string;
}

/** A health problem that has been reported and has not recovered. */
export interface Trouble {
  /** The source or channel. */
  subject: string;
  kind: string;
  summary: string;
  since: number;
}
