import { formatDuration } from "../../model/duration.js";
import { listNames } from "../../model/text.js";
import { describePort } from "../serial/port-options.js";
import type { Source } from "../source.js";
import type { SourceType } from "../source-type.js";
import { CONTROLLERS } from "./controllers.js";
import type { FirmataOptions } from "./options.js";

export const firmata: SourceType<FirmataOptions> = {
  describe(options): string {
    const names = listNames(Object.keys({ ...options.pins, ...options.i2c }));
    return `${names} from Firmata on ${describePort(options)}, every ${formatDuration(options.interval)}`;
  },
  fields: ({ pins = {}, i2c = {} }) => [
    ...Object.keys(pins),
    ...Object.entries(i2c).flatMap(([name, { controller }]) =>
      CONTROLLERS[controller].quantities.map((quantity) => `${name}.${quantity}`),
    ),
  ],
  warmupMs: ({ pins }, field) => pins?.[field]?.warmup,
  async create(options, host): Promise<Source> {
    const [{ FirmataSource }, { SESSION_URL }] = await Promise.all([
      import("./firmata-source.js"),
      import("./session.js"),
    ]);
    return new FirmataSource(options, host, SESSION_URL);
  },
};
