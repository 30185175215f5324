import type { WebOptions } from "../config/web-schema.js";
import { InputError } from "../model/errors.js";
import { readTextFile } from "../system/text-file.js";

const TOKEN = /^[!-~]{16,1024}$/;

/** Undefined if none is configured. Throws `InputError`, which never repeats the token. */
export function readWebToken({ tokenFile, tokenEnv }: WebOptions): string | undefined {
  const token = tokenFile ? readTextFile("web.tokenFile", tokenFile) : tokenEnv && process.env[tokenEnv];
  if (tokenEnv && token === undefined) {
    throw new InputError("web.tokenEnv names an environment variable that is not set; set it to the token");
  }
  if (token === undefined || TOKEN.test(token.trim())) return token?.trim();
  throw new InputError(
    `the token in web.${tokenFile ? "tokenFile" : "tokenEnv"} must be 16 to 1024 ASCII characters without spaces; make one with: openssl rand -hex 16`,
  );
}
