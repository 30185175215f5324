// A relay in front of the broker that keeps what clients send, and Wireshark's reading of that.
import { execFileSync } from "node:child_process";
import { once } from "node:events";
import { connect, createServer } from "node:net";
import { join } from "node:path";
import { onTestFinished } from "vitest";

export async function tap(broker) {
  const connections = [];
  const server = createServer((client) => {
    const [chunks, upstream] = [[], connect(broker.port, "127.0.0.1")];
    connections.push({ chunks, cut: () => client.destroy() });
    client.on("data", (chunk) => chunks.push(chunk));
    for (const [from, to] of [
      [client, upstream],
      [upstream, client],
    ])
      from
        .setNoDelay()
        .on("error", () => {})
        .on("close", () => to.end())
        .pipe(to);
  }).listen(0, "127.0.0.1");
  await once(server, "listening");
  onTestFinished(() => void server.close());
  const ofNode = () => connections.filter(({ chunks }) => chunks[0]?.includes("spBv1.0"));
  return { url: `mqtt://127.0.0.1:${server.address().port}`, ofNode };
}

/** The MQTT packets of one connection. Each has Wireshark's fields by name, with all the values that it found. */
export function dissect({ chunks }, folder) {
  const file = join(folder, "capture.pcapng");
  const input = chunks.map((chunk) => `000000 ${chunk.toString("hex").replace(/../g, "$& ")}\n`).join("");
  execFileSync("text2pcap", ["-q", "-T", "50000,1883", "-", file], { input, stdio: "pipe" });
  const pdml = execFileSync("tshark", ["-n", "-r", file, "-T", "pdml"], { encoding: "utf8", stdio: "pipe" });
  return pdml
    .split('<proto name="mqtt"')
    .slice(1)
    .map((text) => {
      const fields = {};
      for (const [, name, value] of text.split("</packet>")[0].matchAll(/<field name="([^"]+)"[^>]*? show="([^"]*)"/g))
        fields[name] = [...(fields[name] ?? []), value];
      return fields;
    });
}
