import * as z from "zod";

/** The options of every source on a serial port. */
export const portShape = (usualBaud: number) => ({
  path: z
    .string()
    .min(1)
    .optional()
    .describe("The port; a name under /dev/serial/by-id survives replugging. `sentinode ports` lists them"),
  serialNumber: z.string().min(1).optional().describe("The USB serial number, to find the port by instead of `path`"),
  baud: z.int().min(50).max(12_000_000).default(usualBaud).describe("The speed, in bits a second"),
});

export const framingShape = {
  parity: z.enum(["none", "even", "odd"]).default("none").describe("The parity bit"),
  dataBits: z.literal([7, 8]).default(8).describe("Data bits in a character"),
  stopBits: z.literal([1, 2]).default(1).describe("Stop bits after a character"),
};

export interface PortOptions {
  path?: string;
  serialNumber?: string;
  baud: number;
  parity?: "none" | "even" | "odd";
  dataBits?: 7 | 8;
  stopBits?: 1 | 2;
}

export const namesOnePort = ({ path, serialNumber }: PortOptions): boolean =>
  (path === undefined) !== (serialNumber === undefined);

export const ONE_PORT = {
  path: ["path"],
  error: "give either `path` or `serialNumber`; `sentinode ports` lists what is attached",
};

export const portName = ({ path, serialNumber }: PortOptions): string => path ?? `USB device ${serialNumber}`;

export const describePort = (options: PortOptions): string => `${portName(options)} at ${options.baud} baud`;
