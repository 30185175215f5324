import { once } from "node:events";
import { type AddressInfo, createServer } from "node:net";
import { Aedes } from "aedes";

export interface EmbeddedBroker {
  port: number;
  close(): Promise<void>;
}

/** An MQTT broker on loopback: on `preferredPort`, or on a free port if that is taken. */
export async function startBroker(preferredPort: number): Promise<EmbeddedBroker> {
  const aedes = await Aedes.createBroker();
  const server = createServer({ noDelay: true }, (socket) => aedes.handle(socket));
  try {
    await once(server.listen(preferredPort, "127.0.0.1"), "listening");
  } catch {
    await once(server.listen(0, "127.0.0.1"), "listening");
  }
  return {
    port: (server.address() as AddressInfo).port,
    async close(): Promise<void> {
      server.close();
      await new Promise<void>((resolve) => aedes.close(resolve));
    },
  };
}
