/** The text blocks of Victron's VE.Direct protocol. Values keep the labels and the units that they are sent with. */
import type { Value } from "../../model/reading.js";
import { decodedOf } from "../parsed.js";
import { bytesOf, type Framing, sumOf } from "./framer.js";

const LAST_LABEL = "\r\nChecksum\t";
/** Messages of the HEX protocol may come in the middle of a block, and are no part of its sum. */
const HEX_MESSAGE = /:[\dA-F]*\n/g;
const FIELD = /^([A-Za-z][\w#]{0,11})\t([ -~]{0,40})$/;
const IDENTITY = /^(?:PID|SER#|FWE?|BMV)$/;
const UNITS: [label: RegExp, unit: string][] = [
  [/^(?:V[23SM]?|VPV|H[78]|H1[56])$/, "mV"],
  [/^I[23L]?$/, "mA"],
  [/^(?:P|PPV|H2[13])$/, "W"],
  [/^(?:CE|H[1236])$/, "mAh"],
  [/^(?:SOC|DM)$/, "‰"],
  [/^H(?:1[789]|2[02])$/, "× 0.01 kWh"],
  [/^T$/, "°C"],
  [/^TTG$/, "min"],
  [/^H9$/, "s"],
  [/^AC_OUT_V$/, "× 0.01 V"],
  [/^AC_OUT_I$/, "× 0.1 A"],
  [/^AC_OUT_S$/, "VA"],
];

function entryOf(label: string, text: string): [string, Value, string?] {
  // A battery that is not being drained has no time to go.
  if (/^-{2,}$/.test(text) || (label === "TTG" && text === "-1")) return [label, null];
  if (IDENTITY.test(label) || !/^-?\d+$/.test(text)) return [label, text];
  return [label, Number(text), UNITS.find(([labels]) => labels.test(label))?.[1]];
}

/** A block runs from the end of the last one, and its bytes add up to zero. So the first that is heard is cut. */
export function veDirect(): Framing {
  let isInStep = false;
  return {
    name: "VE.Direct blocks",
    maxLength: 2048,
    part: /^[A-Za-z][\w#]{0,11}\t(?=[ -~]{0,40}$)|^:[\dA-F]+$/,
    find(bytes) {
      const at = bytes.indexOf(LAST_LABEL);
      const end = at + LAST_LABEL.length + 1;
      if (at < 0 || end > bytes.length) return undefined;
      const body = bytes.slice(0, at).replace(HEX_MESSAGE, "");
      const found = body
        .split("\r\n")
        .slice(1)
        .map((line) => FIELD.exec(line));
      const fields = found.filter((field) => field !== null);
      const isSure = fields.length > 0;
      const wasInStep = isInStep;
      isInStep = true;
      if (!wasInStep) return { end, reading: "cut line", isSure };
      const isSound = sumOf(bytesOf(body + bytes.slice(at, end))) % 256 === 0 && fields.length === found.length;
      const reading = decodedOf(fields.map(([, label, text]) => entryOf(label, text)));
      return {
        end,
        reading: isSound && isSure && reading.fields.size === fields.length ? reading : "bad checksum",
        isSure,
      };
    },
  };
}
