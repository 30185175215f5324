/** Where the broker is and how to log in. */
import type { IClientOptions } from "mqtt";
import { InputError, messageOf } from "../model/errors.js";
import { readTextFile } from "../system/text-file.js";

export interface Login {
  url: string;
  username?: string;
  passwordFile?: string;
  passwordEnv?: string;
  caFile?: string;
  certFile?: string;
  keyFile?: string;
  alpn?: string;
}

export interface Broker extends Login {
  retain?: boolean;
  maxRate?: number;
  protocol: "auto" | "5" | "3.1.1";
  /** Milliseconds. */
  keepalive: number;
}

export interface Credentials {
  username?: string;
  password?: string;
  ca?: string;
  cert?: string;
  key?: string;
}

/** Without the path and query, which can hold a token. */
export function brokerName(url: string): string {
  const { protocol, host } = new URL(url);
  return `${protocol}//${host}`;
}

function readPem(setting: string, file: string | undefined): string | undefined {
  if (file === undefined) return undefined;
  const text = readTextFile(setting, file);
  if (!text.includes("-----BEGIN ")) throw new InputError(`${setting} ${file}: is not PEM; convert it with openssl`);
  return text;
}

/** Read anew for each connection, so that a renewed password or certificate needs no restart. */
export function readCredentials({
  username,
  passwordFile,
  passwordEnv,
  caFile,
  certFile,
  keyFile,
}: Login): Credentials {
  const password = passwordFile ? readTextFile("passwordFile", passwordFile) : passwordEnv && process.env[passwordEnv];
  if (passwordEnv && password === undefined) {
    throw new InputError("passwordEnv names an environment variable that is not set; set it to the password");
  }
  const [ca, cert, key] = [readPem("caFile", caFile), readPem("certFile", certFile), readPem("keyFile", keyFile)];
  return { username, password, ca, cert, key };
}

/** What MQTT.js needs to connect. Given the URL itself, it would call `url.parse`, of which Node 24 warns. */
export function connectionOptions(login: Login): IClientOptions {
  const { protocol, hostname, port, pathname, search, searchParams } = new URL(login.url);
  return {
    protocol: protocol.slice(0, -1) as IClientOptions["protocol"],
    host: protocol.startsWith("ws") ? hostname : hostname.replace(/^\[|\]$/g, ""),
    port: port ? Number(port) : undefined,
    path: pathname + search,
    query: Object.fromEntries(searchParams),
    ...readCredentials(login),
    ALPNProtocols: login.alpn ? [login.alpn] : undefined,
    reconnectPeriod: 0,
    // The cache is a table of 65,536 buffers.
    writeCache: false,
    // The default formats a debug line for each packet.
    log: () => {},
  };
}

/** AWS IoT Core hangs up on a SUBSCRIBE of more than eight filters. */
export const inEights = (filters: readonly string[]): string[][] =>
  Array.from({ length: Math.ceil(filters.length / 8) }, (_, part) => filters.slice(8 * part, 8 * part + 8));

const ADVICE: [RegExp, string][] = [
  [/^(4|5|134|135)$/, "check the username and the password, or the broker's policy for this client"],
  [/^ECONNREFUSED$/, "check that the broker runs, and the port in the URL"],
  [/^(ENOTFOUND|EAI_AGAIN)$/, "check the host name in the URL, and the network"],
  [/^CERT_(NOT_YET_VALID|HAS_EXPIRED)$/, "check this machine's clock, and the dates of the broker's certificate"],
  [/ALTNAME/, "the URL must name the host that the broker's certificate is for"],
  [
    /SELF_SIGNED|UNABLE_TO_(VERIFY|GET_ISSUER)|CERT_SIGNATURE/,
    "give the authority of the broker's certificate as caFile",
  ],
  [/^ERR_(SSL|OSSL)|^EPROTO$/, "check certFile and keyFile, and that the port speaks TLS"],
];

export function explainFailure(error: unknown): string {
  const { code, reason } = error as { code?: unknown; reason?: string };
  const advice = ADVICE.find(([pattern]) => pattern.test(String(code)))?.[1];
  const cause = reason || messageOf(error).trim() || String(code);
  return advice ? `${cause}; ${advice}` : cause;
}
