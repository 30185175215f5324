/** Posts JSON to a receiver. Its address and its token may both be secrets, so no message repeats either. */
import { SECOND } from "../../model/duration.js";
import { InputError } from "../../model/errors.js";
import { readTextFile } from "../../system/text-file.js";

const TIMEOUT_MS = 15 * SECOND;

export interface Endpoint {
  /** The flag that gave it, without its dashes. */
  name: string;
  url: URL;
  tokenFile?: string;
}

export const tokenVariable = (name: string): string => `SENTINODE_${name.toUpperCase()}_TOKEN`;

/** Read for each request, so that a renewed one needs no restart. */
function tokenOf({ name, tokenFile }: Endpoint): string | undefined {
  const flag = `--${name}-token-file`;
  const token = (tokenFile ? readTextFile(flag, tokenFile) : process.env[tokenVariable(name)])?.trim();
  if ((!token && !tokenFile) || /^[!-~]{1,4096}$/.test(token ?? "")) return token || undefined;
  throw new InputError(
    `the token in ${tokenFile ? flag : tokenVariable(name)} must be one line of ASCII without spaces`,
  );
}

/** Throws `InputError`. */
export function endpointOf(name: string, address: string, tokenFile: string | undefined): Endpoint {
  const url = URL.canParse(address) ? new URL(address) : undefined;
  if (!url || !/^https?:$/.test(url.protocol))
    throw new InputError(`--${name} must be a URL that begins with https:// or http://`);
  if (url.username || url.password)
    throw new InputError(
      `--${name} may not hold a login; give a token with --${name}-token-file or ${tokenVariable(name)}`,
    );
  tokenOf({ name, url, tokenFile });
  return { name, url, tokenFile };
}

const ADVICE: Record<number, string> = { 401: "check its token", 403: "check its token", 404: "check its address" };

export async function post(endpoint: Endpoint, body: unknown, headers: Record<string, string> = {}): Promise<void> {
  const token = tokenOf(endpoint);
  const response = await fetch(endpoint.url, {
    method: "POST",
    headers: { "content-type": "application/json", ...headers, ...(token && { authorization: `Bearer ${token}` }) },
    body: JSON.stringify(body),
    // A redirect could take the token elsewhere, or turn the request into one that delivers nothing.
    redirect: "manual",
    signal: AbortSignal.timeout(TIMEOUT_MS),
  }).catch(({ name, cause }: Error) => {
    const { code = "no connection" } = (cause ?? {}) as { code?: string };
    throw new Error(
      `${endpoint.url.origin} ${name === "TimeoutError" ? "did not answer in time" : `cannot be reached (${code})`}`,
    );
  });
  await response.body?.cancel();
  const { ok, status } = response;
  if (!ok) throw new Error(`${endpoint.url.origin} answered ${status}${ADVICE[status] ? `; ${ADVICE[status]}` : ""}`);
}
