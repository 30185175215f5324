import { Command, type Option } from "commander";
import { examples, withBrokerOptions } from "../options.js";

const SERVICES = {
  ntfy: "an ntfy topic, such as https://ntfy.sh/YOUR-SECRET-TOPIC",
  webhook: "an address to post each event to, as JSON",
  alertmanager: "Prometheus Alertmanager, such as http://localhost:9093",
};

const variableOf = (flag: string): string => `SENTINODE_NOTIFY_${flag.slice(2).replaceAll("-", "_").toUpperCase()}`;

function flags(): readonly Option[] {
  const all = withBrokerOptions(new Command())
    .requiredOption("--state <folder>", "where it keeps what is still to be sent")
    .option("--exec <program>", "run this program for each, with the event's JSON on its standard input")
    .option("--dashboard <url>", "link ntfy's and Alertmanager's pages to this, such as http://{gateway}.local:8470/")
    .option("--lost-after <duration>", "page for a gateway or a broker that is away for so long", "10m");
  for (const [name, what] of Object.entries(SERVICES)) {
    all.option(`--${name} <url>`, what);
    all.option(`--${name}-token-file <file>`, `its token; or set SENTINODE_${name.toUpperCase()}_TOKEN`);
  }
  return all.options;
}

export function addNotify(program: Command): void {
  const command = program
    .command("notify")
    .description("send pages and their resolutions to a phone, a webhook, a program or Alertmanager, losing none")
    .argument("[gateways...]", "the gateways to follow; by default all");
  // The service has only its environment, and an address may be a secret that `ps` should not show.
  for (const flag of flags()) command.addOption(flag.env(variableOf(flag.long ?? "")));
  command
    .addHelpText(
      "after",
      examples(
        "notify --url mqtt://localhost --state ./notify --ntfy https://ntfy.sh/YOUR-SECRET-TOPIC",
        "notify pump-7 --config config.yaml --state ./notify --exec ./to-pager --lost-after 30m",
      ),
    )
    .action(async (gateways, given) => (await import("./notify.js")).notify(gateways, given));
}
