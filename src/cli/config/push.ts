import type { PushOptions } from "../signed-push.js";
import { send } from "./send.js";
import { readUpdate } from "./update-file.js";

export function push(file: string, names: string[], options: PushOptions & { force?: boolean }): Promise<void> {
  const change = readUpdate(file);
  const order = change.kind === "patch" ? { patch: change.patch } : change.sections;
  return send(file, { ...order, force: options.force }, names, options);
}
