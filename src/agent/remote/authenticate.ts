import type { Config } from "../../config/schema.js";
import { InputError } from "../../model/errors.js";
import { isSignedBy, readPublicKeys, type Update } from "../../uplink/update.js";
import { isRemoteOn } from "./applied.js";

/** Throws `InputError` unless the message is for this gateway, from someone whom its own file trusts. */
export function authenticate(update: Update, local: Config): void {
  const { gateway, remote } = local;
  if (!isRemoteOn(local)) {
    throw new InputError("remote configuration is off; set remote.publicKeyFile in the gateway's own file");
  }
  if (update.gateway !== gateway) throw new InputError(`the update is for another gateway, not for ${gateway}`);
  if (!remote.publicKeyFile || isSignedBy(update, readPublicKeys(remote.publicKeyFile))) return;
  throw new InputError(
    update.signature
      ? "the signature does not match this gateway's key"
      : "the update is not signed; push it with --sign",
  );
}
