import type { Command } from "commander";
import { examples, withBrokerOptions } from "../options.js";

export function addFleet(program: Command): void {
  withBrokerOptions(program.command("fleet"))
    .description("show every gateway that the broker knows of, the troubled first")
    .option("--web [port]", "serve it as a web page, until Ctrl-C (default: 8471)")
    .option("--host <address>", "the address to serve on; any but loopback needs a token", "127.0.0.1")
    .option("--token-file <file>", "a file that holds the page's token")
    .option("--lost-after <duration>", "a gateway is overdue when its heartbeat is so late", "10m")
    .option("--json", "print one JSON gateway a line, with its digest")
    .addHelpText("after", examples("fleet --url mqtt://localhost", "fleet --url mqtt://localhost --web"))
    .action(async (flags) => (await import("./fleet.js")).fleet(flags));
}
