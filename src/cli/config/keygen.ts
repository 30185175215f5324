import { generateKeyPairSync } from "node:crypto";
import { existsSync, writeFileSync } from "node:fs";
import { basename } from "node:path";
import { InputError } from "../../model/errors.js";
import { fileProblem } from "../../system/file-problem.js";
import { print } from "../terminal.js";

export async function keygen(name: string): Promise<void> {
  const [secret, open] = [`${name}.key`, `${name}.pub`];
  const taken = [secret, open].find(existsSync);
  if (taken) throw new InputError(`${taken} exists already and is left as it is; choose another name`);
  const { publicKey, privateKey } = generateKeyPairSync("ed25519");
  try {
    writeFileSync(secret, privateKey.export({ type: "pkcs8", format: "pem" }), { mode: 0o600, flag: "wx" });
    writeFileSync(open, publicKey.export({ type: "spki", format: "pem" }), { flag: "wx" });
  } catch (error) {
    throw new InputError(`${secret}: ${fileProblem(error)}`);
  }
  await print(`${secret} signs updates. Keep it off the gateways.`);
  await print(`${open} goes beside each gateway's configuration file, with this line in that file:`);
  await print(`  remote: { publicKeyFile: ${JSON.stringify(basename(open))} }`);
}
