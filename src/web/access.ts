/** Who may see the page. */
import { createHash, timingSafeEqual } from "node:crypto";
import type { IncomingHttpHeaders } from "node:http";
import { isLoopback } from "../config/web-schema.js";

export interface Refusal {
  status: number;
  message: string;
  headers?: Record<string, string>;
}

const digest = (text: string): Buffer => createHash("sha256").update(text).digest();

/** Programs send a bearer token. A browser asks for a login, of which the password counts. */
function offeredToken(authorization: string = ""): string {
  const [, scheme = "", value = ""] = /^(\w+) +(.*)$/.exec(authorization) ?? [];
  if (scheme.toLowerCase() !== "basic") return scheme.toLowerCase() === "bearer" ? value : "";
  const login = Buffer.from(value, "base64").toString();
  return login.slice(login.indexOf(":") + 1);
}

/**
 * Without a token, the Host header must name loopback: a site that points its own name at 127.0.0.1 could otherwise
 * read the page through a visitor's browser. Any port will do, since a tunnel has its own.
 */
export function refusalOf(
  headers: IncomingHttpHeaders,
  token: string | undefined,
  tokenSetting: string,
): Refusal | undefined {
  if (token === undefined) {
    const host = (headers.host ?? "").replace(/:\d+$/, "").replace(/^\[(.*)\]$/, "$1");
    if (isLoopback(host)) return undefined;
    return {
      status: 403,
      message: `Open this page as localhost, or give ${tokenSetting} to allow other names.`,
    };
  }
  if (timingSafeEqual(digest(offeredToken(headers.authorization)), digest(token))) return undefined;
  return {
    status: 401,
    message: "Give the token: as the password, with any user name, or as a bearer token.",
    headers: { "WWW-Authenticate": 'Basic realm="Sentinode: the password is the token", charset="UTF-8"' },
  };
}

/**
 * A visitor's browser sends its login along with whatever another site makes it ask. But no other site can add a header
 * without leave, which is never given; and a browser says where a request comes from.
 */
export function isFromOwnPage(headers: IncomingHttpHeaders): boolean {
  const { origin, host, "sec-fetch-site": site } = headers;
  const isOwn = site
    ? site === "same-origin"
    : origin === undefined || (URL.canParse(origin) && new URL(origin).host === host);
  return isOwn && headers["x-sentinode"] === "1";
}
