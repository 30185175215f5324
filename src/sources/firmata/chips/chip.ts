/** One chip on an I2C bus. A write is not confirmed, so a driver checks what it reads back. */
export interface Chip {
  write(...bytes: number[]): Promise<void>;
  /** Rejects if the chip does not answer. */
  read(length: number, register?: number): Promise<Buffer>;
  wait(ms: number): Promise<void>;
}

export const UNITS = { temperature: "°C", humidity: "%", pressure: "kPa", light: "lx", x: "g", y: "g", z: "g" };

export type Quantity = keyof typeof UNITS;
export type Measurement = Partial<Record<Quantity, number>>;

/**
 * Takes one measurement from start to end. It keeps nothing between calls, so a chip that lost its power or was swapped
 * is read rightly. Its error's message follows the chip's name.
 */
export type Driver = (chip: Chip) => Promise<Measurement>;

export const NO_ANSWER = "does not answer; check its wires and `address`";
export const NOT_MEASURED = "gives no new measurement; check its power and `controller`";
export const BAD_CHECKSUM = "fails its checksum; check its wires and `controller`";

/** A hygrometer's formula runs a little past both ends. */
export const percent = (value: number): number => Math.min(Math.max(value, 0), 100);
