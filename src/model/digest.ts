/** One day of a gateway, in a few hundred bytes a channel. */

export interface DigestSeries {
  /** Seconds since the day began, and a value. Straight lines join them. */
  knots: [seconds: number, value: number][];
  min: number;
  max: number;
  unit?: string;
  /** For a running total: how much it rose. */
  used?: number;
  /** For a machine: how often it ran and, if it is either on or off, for how many seconds. */
  cycles?: number;
  ranFor?: number;
}

export interface Digest {
  type: "digest";
  v: 1;
  from: string;
  to: string;
  /** In one that a gateway has published: its local date. */
  day?: string;
  series: Record<string, DigestSeries>;
  /** For channels of text: the commonest states, with their shares of the readings. */
  states?: Record<string, Record<string, number>>;
  pages: number;
  familiar: number;
}
