import { checkOverlay } from "../../config/overlay.js";
import { YamlFile } from "../../config/yaml-file.js";
import { type PushOptions, pushSigned } from "../signed-push.js";

function readUpdate(file: string): string {
  const yaml = new YamlFile(file);
  const verdict = checkOverlay(yaml.data);
  if (verdict.problems) throw yaml.error(verdict.problems);
  return JSON.stringify(verdict.written);
}

export const push = (file: string, names: string[], options: PushOptions): Promise<void> =>
  pushSigned({ kind: "config", what: file, text: () => readUpdate(file) }, names, options);
