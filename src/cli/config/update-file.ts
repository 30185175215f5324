import { own } from "../../config/merge.js";
import { type Change, checkChange } from "../../config/order.js";
import { YamlFile } from "../../config/yaml-file.js";
import { MAX_UPDATE_BYTES } from "../../uplink/update.js";

/** Throws `InputError`, with the line of each mistake. */
export function readUpdate(file: string): Change {
  const yaml = new YamlFile(file, MAX_UPDATE_BYTES);
  // Through JSON, as it travels: a patch's keys that are left empty drop out, and only a written `null` removes.
  const isPatch = own(yaml.data, "patch") !== undefined;
  const data = isPatch
    ? { ...(yaml.data as object), patch: {}, ...JSON.parse(JSON.stringify(yaml.differences())) }
    : yaml.data;
  const checked = checkChange(data);
  if (checked.problems) throw yaml.error(checked.problems);
  return checked.value;
}
