/** The database's layout. Each entry runs once, in order, and `user_version` counts those done. Only ever append. */
export const MIGRATIONS: readonly string[] = [
  // `ran` is the agent's total running time when the row was written. Rows age by it, since the clock can be wrong.
  `CREATE TABLE meta (key TEXT PRIMARY KEY, value TEXT NOT NULL);
   CREATE TABLE events (
     seq INTEGER PRIMARY KEY, time INTEGER NOT NULL, ran INTEGER NOT NULL,
     type TEXT NOT NULL, watch TEXT NOT NULL, body TEXT NOT NULL);
   CREATE INDEX events_by_time ON events (time);
   CREATE TABLE outbox (seq INTEGER PRIMARY KEY, refusal TEXT);
   CREATE TABLE checkpoints (key TEXT PRIMARY KEY, fingerprint TEXT NOT NULL, state BLOB NOT NULL);
   CREATE TABLE channels (
     id INTEGER PRIMARY KEY, name TEXT NOT NULL UNIQUE, source TEXT NOT NULL, unit TEXT, kind TEXT NOT NULL);
   CREATE TABLE blocks (
     id INTEGER PRIMARY KEY, first INTEGER NOT NULL, last INTEGER NOT NULL, ran INTEGER NOT NULL, data BLOB NOT NULL);
   CREATE TABLE minutes (start INTEGER PRIMARY KEY, ran INTEGER NOT NULL, data TEXT NOT NULL);
   CREATE INDEX minutes_by_age ON minutes (ran);
   CREATE TABLE hours (
     start INTEGER PRIMARY KEY, ran INTEGER NOT NULL,
     first_block INTEGER NOT NULL, last_block INTEGER NOT NULL, data TEXT NOT NULL);
   CREATE INDEX hours_by_age ON hours (ran);`,
  // Incidents that began together share the signature of the `first`.
  `ALTER TABLE checkpoints ADD COLUMN version INTEGER NOT NULL DEFAULT 1;
   CREATE TABLE incidents (seq INTEGER PRIMARY KEY, first INTEGER NOT NULL, signature TEXT);
   CREATE TABLE frames (
     id INTEGER PRIMARY KEY, channel TEXT NOT NULL, time INTEGER NOT NULL,
     layout TEXT NOT NULL, data BLOB NOT NULL, ran INTEGER NOT NULL);
   CREATE INDEX frames_by_time ON frames (channel, time);
   CREATE TABLE pictures (seq INTEGER PRIMARY KEY, layout TEXT NOT NULL, data BLOB NOT NULL, ran INTEGER NOT NULL)`,
];
