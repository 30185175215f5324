import { checkOverlay } from "../../config/overlay.js";
import { YamlFile } from "../../config/yaml-file.js";
import { type PushOptions, pushSigned } from "../signed-push.js";

function readUpdate(file: string): string {
  const yaml = new YamlFile(file);
  const checked = checkOverlay(yaml.data);
  if (checked.problems) throw yaml.error(checked.problems);
  return JSON.stringify(checked.written);
}

export const push = (file: string, names: string[], options: PushOptions): Promise<void> =>
  pushSigned({ kind: "config", what: file, text: () => readUpdate(file) }, names, options);
