export interface Log {
  debug(message: string): void;
  info(message: string): void;
  warn(message: string): void;
  error(message: string): void;
  /** The least level that is written. */
  level: string;
}

export const silentLog = (): Log => ({ debug() {}, info() {}, warn() {}, error() {}, level: "silent" });
