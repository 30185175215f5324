/** The options of a login, which the uplink and the `mqtt` source share. */
import * as z from "zod";

const text = z.string().min(1).optional();

export const loginShape = {
  username: text.describe("The login name"),
  passwordFile: text.describe("A file that holds the password; read at each connection"),
  passwordEnv: text.describe("An environment variable that holds the password"),
  caFile: text.describe("The PEM certificates to trust, in place of the built-in public authorities"),
  certFile: text.describe("The gateway's own PEM certificate"),
  keyFile: text.describe("The PEM private key of that certificate"),
  alpn: z.string().min(1).max(255).optional().describe("The protocol to name in TLS, such as x-amzn-mqtt-ca"),
};

export function checkTls(
  { url, certFile, keyFile, alpn }: { url: string; certFile?: string; keyFile?: string; alpn?: string },
  context: z.RefinementCtx,
): void {
  const refuse = (message: string): void => context.addIssue({ code: "custom", message });
  if (!certFile !== !keyFile) refuse("give `certFile` and `keyFile` together");
  if (certFile && !/^(mqtts|wss):/i.test(url)) refuse("certificates need a URL that begins with mqtts:// or wss://");
  if (alpn && !/^mqtts:/i.test(url)) refuse("`alpn` needs a URL that begins with mqtts://");
}
