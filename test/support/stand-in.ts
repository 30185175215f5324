// A front for Mosquitto that holds its clients to a hosted broker's limits.
import { once } from "node:events";
import { connect, createServer } from "node:net";
import { createServer as createTlsServer } from "node:tls";
import { generate, parser } from "mqtt-packet";
import { onTestFinished } from "vitest";

/**
 * `breach(packet, past)` names the limit that a packet breaks, given the connection's accepted packets with their `at`.
 * A breach of "rate" is answered with "Quota exceeded" if `isPolite`; any other ends the connection.
 */
export async function standIn(broker, { breach, isPolite = false, tls = undefined }) {
  const front = { breaches: [], connections: 0 };
  const serve = (client) => {
    const [behind, packets, past] = [connect(broker.port, "127.0.0.1").setNoDelay(), parser(), []];
    front.connections += 1;
    client.setNoDelay();
    const hangUp = () => [client, behind].map((socket) => socket.destroy());
    if (tls?.ALPNProtocols && !client.alpnProtocol) hangUp();
    for (const socket of [client, behind]) socket.on("error", hangUp).on("close", hangUp);
    behind.pipe(client);
    client.on("data", (chunk) => packets.parse(chunk));
    packets.on("packet", (packet) => {
      const version = { protocolVersion: (past[0] ?? packet).protocolVersion };
      const limit = client.destroyed ? undefined : breach(packet, past);
      if (limit) front.breaches.push(limit);
      if (limit === "rate" && isPolite)
        client.write(generate({ cmd: "puback", messageId: packet.messageId, reasonCode: 151 }, version));
      else if (limit) hangUp();
      else {
        past.push({ ...packet, at: performance.now() });
        behind.write(generate(packet, version));
      }
    });
  };
  const server = tls ? createTlsServer(tls, serve) : createServer(serve);
  await once(server.listen(0, "127.0.0.1"), "listening");
  onTestFinished(() => void server.close());
  return Object.assign(front, { url: `${tls ? "mqtts" : "mqtt"}://127.0.0.1:${server.address().port}` });
}

export const lastSecond = (past) => past.filter(({ cmd, at }) => cmd === "publish" && performance.now() - at < 1000);
