/** Finds out what devices publish on a broker's topic. */
import { accepted, validate } from "../../config/validate.js";
import { ANY_DIALECT } from "../../formats/dialect.js";
import { InputError } from "../../model/errors.js";
import { MqttSource } from "../../sources/mqtt/mqtt-source.js";
import { mqttOptions } from "../../sources/mqtt/options.js";
import { warn } from "../terminal.js";
import { Findings, type Survey } from "./findings.js";

export interface BrokerFlags {
  topic?: string;
  username?: string;
  passwordFile?: string;
  caFile?: string;
}

export async function surveyBroker(url: string, flags: BrokerFlags, waitMs: number): Promise<Survey> {
  const { topic, username, passwordFile, caFile } = flags;
  if (topic === undefined) throw new InputError("name the topic too, as in --topic 'zigbee2mqtt/+'");
  const options = { type: "mqtt", url, topic, username, passwordFile, caFile };
  const { value: settings } = accepted(validate(mqttOptions, JSON.parse(JSON.stringify(options))));
  warn(`Listening to ${topic} on ${new URL(url).host}`);
  const findings = new Findings();
  let source: MqttSource | undefined;
  let timer: NodeJS.Timeout | undefined;
  await new Promise((done, reject) => {
    timer = setTimeout(done, waitMs);
    source = new MqttSource(settings, ANY_DIALECT, {
      reading: (fields, units, origin) => findings.add({ fields, units, ...origin }),
      unread: (explanation) => Object.assign(findings, { unread: explanation }),
      fault(_kind, message, part) {
        // One topic or sensor that is not read leaves the others to be found.
        if (part === undefined) reject(new InputError(message));
        else findings.unread = message;
      },
      recovered() {},
      notice() {},
      skipped() {},
    });
    source.start();
  }).finally(() => {
    clearTimeout(timer);
    return source?.stop();
  });
  if (findings.count > 0)
    return { name: "in", options: { ...options, device: findings.deviceKeys() }, format: "messages", findings };
  const advice = findings.unread ? `it had ${findings.unread}` : "check the topic, or give a longer --wait, such as 5m";
  throw new InputError(`${topic} gave no readings; ${advice}`);
}
