/** The rules that decide whether an event pages, in the order in which they are tried. docs/events.md has the same table. */
export const REASONS = {
  recovery: "the channel is back from a trouble, or on its way back, and that never pages",
  ended: "its alarm has run out, been accepted as usual, or is no longer watched, and an end never pages",
  familiar: "the channel keeps making such changes",
  info: "its severity is info",
  "judged-false": "it looks like an incident that was judged a false alarm",
  silenced: "it came during a silence; it pages when that ends, if it still stands",
  limit: "a limit was passed, which always pages",
  "judged-real": "it looks like an incident that was judged a real fault",
  new: "it is the first alarm of its incident",
  critical: "it is critical, and its incident had paged only as a warning",
  together: "it began with the alarm that paged",
  untriaged: "triage is off, so every alarm pages",
  flapping: "it keeps coming and going, and its incident has paged and is still open",
  known: "its incident has already paged for this channel, and it is no worse",
  "far-worse": "it is several times as large as what its incident had paged for",
  delayed: "its incident paged a short while ago; it pages when that gap is over, if it still stands",
  worse: "it has become clearly worse",
  again: "it had ended, and is back",
  lasting: "it used to come and go, and now it stays",
  another: "it is a later fault of the same device",
  unsilenced: "its incident was silenced, and it still stands now that the silence is over",
  reminder: "its incident is still open, and nobody has acknowledged it",
} as const;

export type Reason = keyof typeof REASONS;
