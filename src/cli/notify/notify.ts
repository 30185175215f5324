import { createLog } from "../../agent/log.js";
import { Watchdog } from "../../agent/systemd.js";
import { InputError } from "../../model/errors.js";
import { linkerOf } from "../../notify/links.js";
import type { Receiver } from "../../notify/notice.js";
import { Notifier } from "../../notify/notifier.js";
import { alertmanager } from "../../notify/receivers/alertmanager.js";
import { endpointOf } from "../../notify/receivers/http.js";
import { ntfy } from "../../notify/receivers/ntfy.js";
import { program } from "../../notify/receivers/program.js";
import { webhook } from "../../notify/receivers/webhook.js";
import { within } from "../../system/wait.js";
import { type BrokerFlags, brokerFrom, checkGatewayNames, lostAfterOf } from "../broker-flags.js";
import { interruption } from "../terminal.js";

const SERVICES = { ntfy, webhook, alertmanager };
const STOP_TIMEOUT_MS = 4000;

type Service = keyof typeof SERVICES;
type NotifyFlags = BrokerFlags &
  Partial<Record<Service | `${Service}TokenFile` | "exec" | "dashboard", string>> & {
    state: string;
    lostAfter: string;
  };

function receiversOf(flags: NotifyFlags): Receiver[] {
  const linkTo = linkerOf(flags.dashboard);
  const services = (Object.keys(SERVICES) as Service[]).flatMap((name) => {
    const address = flags[name];
    return address ? SERVICES[name](endpointOf(name, address, flags[`${name}TokenFile`]), linkTo) : [];
  });
  const all = flags.exec ? [...services, program(flags.exec)] : services;
  if (all.length === 0) throw new InputError("say where pages go, with --ntfy, --webhook, --exec or --alertmanager");
  return all;
}

export async function notify(names: string[], flags: NotifyFlags): Promise<void> {
  const lostAfterMs = lostAfterOf(flags.lostAfter);
  const log = createLog({ level: "info" });
  const watchdog = new Watchdog(log);
  const notifier = new Notifier({
    ...{ broker: brokerFrom(flags), gateways: checkGatewayNames(names), receivers: receiversOf(flags) },
    ...{ folder: flags.state, lostAfterMs, log, onTick: () => watchdog.feed() },
  });
  const interrupted = interruption();
  notifier.start();
  watchdog.ready();
  log.info(`stopping on ${await interrupted}`);
  await within(STOP_TIMEOUT_MS, notifier.stop());
  // A receiver may still be hanging. Its notice is kept.
  process.exit(0);
}
