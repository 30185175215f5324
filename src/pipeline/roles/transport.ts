/** The fields that a transport wraps around a device's readings: addresses, tokens, radio details and method names. */
import type { Fields } from "../../model/reading.js";

interface Envelope {
  /** A field that only such a message has. */
  mark: RegExp;
  /** Its own fields. Their names are too plain to go by without the mark. */
  own: RegExp;
}

const named = (names: string): RegExp => new RegExp(`(?:^|\\.)(?:${names})$`, "i");

/** Where LoRaWAN servers put what the device has measured. */
const CONTENT = /(?:^|\.)(?:decoded_payload|normalized_payload|payload_fields|decoded\.payload|object|objectJSON)\./;
/** Names that say what they are in any message. */
const ALWAYS = named(
  "(?:end_device_ids|correlation_ids|uplink_message|join_accept|downlink_[a-z]+|location_solved|rx_?metadata|[rt]x_?info|" +
    "DevEUI_uplink)\\..+|deduplication_?id|f_?cnt(?:_?(?:up|do?w?n))?|f_?port|" +
    "(?:dev|join|app)_?(?:eui|addr)|spreading_?factor|(?:frm|phy|raw)_?payload|payload_?(?:raw|hex)|jsonrpc|" +
    "(?:\\w+_)?token|\\w+Token|nonce|network_?address|ieee_?addr(?:ess)?|(?:msg|message|packet|request|correlation|session)_?id|uuid",
);
const ENVELOPES: Envelope[] = [
  {
    // LoRaWAN servers
    mark: named("f_?cnt(?:_?up)?|deduplicationId|hardware_serial"),
    own: named(
      "adr|dr|sf|bw|toa|ack|port|counter|seqno|freq|datr|codr|data_?rate|data|payload(?:_size)?|confirmed\\w*|margin|" +
        "region_?config_?id|external_?power_?source|battery_?level_?unavailable|(?:application|device|tenant)\\w*(?:id|name)|" +
        "app_id|dev_id|hardware_serial|(?:metadata|tags|dc|labels|device_?info|(?:hotspots|gateways|gws)\\.\\d+)\\..+",
    ),
  },
  {
    // JSON-RPC, as Shelly speaks it
    mark: named("(?:params|result)\\..+"),
    own: named("src|dst|method|id|source|params\\.events[.-].+|cfg_rev|(?:cloud|mqtt|ws|ble|eth)\\.\\w+"),
  },
  {
    // Z-Wave JS, where a value comes with its description
    mark: named("commandClass(?:Name)?|nodeName|nodeLocation"),
    own: named(
      "id|node(?:Id|Name|Location)|commandClass\\w*|endpoint|property\\w*|type|readable|writeable|label|description|" +
        "default|stateless|min|max|step|unit|list|isCurrentValue|toUpdate|prevValue|(?:ccSpecific|states|conf)\\..+",
    ),
  },
  // Tasmota
  { mark: named("UptimeSec|MqttCount"), own: named("Sleep|Vcc|Hostname|Berry\\..+") },
  // rtl_433
  { mark: named("mic"), own: named("mic|mod|freq\\d?|noise|protocol|sequence_num") },
  // Meshtastic
  { mark: named("hops_away|hop_start"), own: named("hops_away|hop_start|from|to|sender|channel|type|id") },
];

const envelopes = new WeakMap<Fields, Envelope[]>();

function envelopesOf(message: Fields): Envelope[] {
  const names = envelopes.has(message) ? [] : [...message.keys()];
  const found = envelopes.get(message) ?? ENVELOPES.filter(({ mark }) => names.some((name) => mark.test(name)));
  envelopes.set(message, found);
  return found;
}

export function isOfTransport(field: string, message: Fields): boolean {
  return !CONTENT.test(field) && (ALWAYS.test(field) || envelopesOf(message).some(({ own }) => own.test(field)));
}
