/** The messages on `config/set`, `lessons/set`, `verdict/set` and `action/set`, and their signatures. */
import { createPublicKey, type KeyObject, sign, verify } from "node:crypto";
import { InputError } from "../model/errors.js";
import { readTextFile } from "../system/text-file.js";
import { parseRequest } from "./request.js";

export const MAX_UPDATE_BYTES = 256_000;
/** So many updates can wait for a gateway behind the one that the broker retains. */
export const MOST_WAITING_UPDATES = 100;

export type Teaching = "lessons" | "verdict" | "action";
export type UpdateKind = "config" | Teaching;
/** Requests only read. When one is signed, its `version` is the gateway's challenge. */
export type RequestKind = "history" | "diagnosis";
export const MAX_BYTES: Record<UpdateKind, number> = {
  config: MAX_UPDATE_BYTES,
  lessons: MAX_UPDATE_BYTES,
  verdict: 2000,
  action: 8000,
};

export interface Update {
  /** By default `config`. A signature holds for one kind alone. */
  kind?: UpdateKind | RequestKind;
  gateway: string;
  version: number;
  /** What it carries, as the text that is signed. In the message, its key is the kind. */
  config: string;
  signature?: string;
}

export interface UpdateResult {
  v: 1;
  /** Absent if the message was too broken to have one, and for a reload of the local file. */
  version?: number;
  origin: "remote" | "local";
  result: "applied" | "rejected" | "ignored" | "rolled-back";
  /** The version in force after it. */
  configVersion: number;
  /** For a rollback that was asked for: the update that it undid. */
  undone?: number;
  reasons: string[];
}

const signedBytes = ({ kind = "config", gateway, version, config }: Update): Buffer =>
  Buffer.from(`sentinode-${kind}-1\n${gateway}\n${version}\n${config}`);

export function encodeUpdate(update: Update, privateKey?: KeyObject): string {
  const signature = privateKey && sign(null, signedBytes(update), privateKey).toString("base64");
  const { kind = "config", gateway, version, config } = update;
  return JSON.stringify({ v: 1, gateway, version, [kind]: config, signature });
}

export function decodeUpdate(payload: Buffer, kind: UpdateKind = "config"): Update {
  const { v = 1, gateway, version, [kind]: config, signature } = parseRequest(payload, MAX_BYTES[kind]);
  if (v !== 1) throw new InputError("the message is of a later format than v 1; upgrade this gateway");
  if (typeof gateway !== "string") throw new InputError("gateway is missing; name the gateway that the update is for");
  if (typeof version !== "number" || !Number.isSafeInteger(version) || version < 1) {
    throw new InputError("version must be a whole number from 1 up, higher with each update");
  }
  if (config === undefined)
    throw new InputError(`${kind} is missing; give the ${kind === "config" ? "settings" : kind}`);
  const text = typeof config === "string" ? config : JSON.stringify(config);
  return { kind, gateway, version, config: text, signature: typeof signature === "string" ? signature : undefined };
}

export function isSignedBy(update: Update, keys: readonly KeyObject[]): boolean {
  const signature = Buffer.from(update.signature ?? "", "base64");
  return signature.length === 64 && keys.some((key) => verify(null, signedBytes(update), key, signature));
}

/** A file may hold several keys, so that one can be replaced without a gap. */
export function readPublicKeys(file: string): KeyObject[] {
  const text = readTextFile("publicKeyFile", file);
  if (text.includes("PRIVATE KEY")) {
    throw new InputError(
      `publicKeyFile ${file}: holds a private key, which must stay off the gateway; use the .pub file`,
    );
  }
  try {
    const blocks = text.match(/-----BEGIN PUBLIC KEY-----[^-]+-----END PUBLIC KEY-----/g) ?? [];
    const keys = blocks.map((block) => createPublicKey(block));
    if (keys.length > 0 && keys.every((key) => key.asymmetricKeyType === "ed25519")) return keys;
  } catch {
    // Told below.
  }
  throw new InputError(`publicKeyFile ${file}: is not an Ed25519 public key; make one with: sentinode config keygen`);
}
