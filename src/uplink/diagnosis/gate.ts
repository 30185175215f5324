/** Decides whether a request for readings or for diagnosis is heard. */
import { createHash } from "node:crypto";
import { SECOND } from "../../model/duration.js";
import { InputError } from "../../model/errors.js";
import { Allowance } from "../../system/allowance.js";
import { parseRequest } from "../request.js";
import type { RequestSettings } from "../setup.js";
import { isSignedBy, type RequestKind, readPublicKeys, type Update } from "../update.js";
import { Challenges } from "./challenges.js";
import { MAX_REQUEST_BYTES } from "./messages.js";

/** The request without its envelope, or why it is refused. `request` is the asker's name for it. */
export type Admission = { request?: string } & (
  | { body: Record<string, unknown> }
  | { error: string; challenge?: number }
);

const nameOf = ({ request }: Record<string, unknown>): string | undefined =>
  typeof request === "string" ? request.slice(0, 100) : undefined;

export class Gate {
  readonly #challenges = new Challenges();
  readonly #messages = new Allowance(60, SECOND / 10);

  /** Undefined where messages come too fast to be read. `now` is on a monotonic clock. */
  admit(kind: RequestKind, payload: Buffer, settings: RequestSettings, now: number): Admission | undefined {
    if (!this.#messages.take(now)) return undefined;
    let request: string | undefined;
    try {
      const message = parseRequest(payload, MAX_REQUEST_BYTES);
      const { [kind]: text, gateway, version, signature } = message;
      const body = typeof text === "string" ? parseRequest(text, MAX_REQUEST_BYTES) : message;
      request = nameOf(body);
      if (!settings.remote.signedRequests) return { request, body };
      const isSigned = typeof text === "string" && typeof version === "number" && typeof signature === "string";
      if (!isSigned) {
        const error = "this gateway answers only signed requests; give its key with --sign";
        return { request, error, challenge: this.#challenges.current(now) };
      }
      if (gateway !== settings.gateway) return { request, error: "the request is for another gateway" };
      if (!this.#isTrusted({ kind, gateway, version, config: text, signature }, settings))
        return { request, error: "the signature does not match this gateway's key" };
      // By its text, since one signature can be written in several ways.
      if (this.#challenges.redeem(version, createHash("sha256").update(`${kind}\n${text}`).digest("base64"), now))
        return { request, body };
      const error = "the signed request has been used, or is too old; sign a new one";
      return { request, error, challenge: this.#challenges.current(now) };
    } catch (error) {
      return { request, error: error instanceof InputError ? error.message : "the request cannot be read" };
    }
  }

  #isTrusted(signed: Update, { remote }: RequestSettings): boolean {
    try {
      return remote.publicKeyFile !== undefined && isSignedBy(signed, readPublicKeys(remote.publicKeyFile));
    } catch {
      throw new InputError("the gateway cannot read its remote.publicKeyFile");
    }
  }
}
