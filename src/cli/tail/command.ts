import type { Command } from "commander";
import { withBrokerOptions } from "../options.js";

export function addTail(program: Command): void {
  withBrokerOptions(program.command("tail"))
    .description("follow the events of gateways, without duplicates, and report gaps; for a service, see `notify`")
    .argument("[gateways...]", "the gateways to follow; by default all")
    .option("--pages", "only the events that page")
    .option("--exec <program>", "run this program for each event, with the event's JSON on its standard input")
    .option("--json", "print one JSON event a line")
    .action(async (gateways, options) => (await import("./tail.js")).tail(gateways, options));
}
