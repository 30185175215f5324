import type { PipelineSettings } from "../config/pipeline-schema.js";
import type { Finding } from "../model/finding.js";
import type { Origin } from "../triage/ledger.js";
import type { ChannelState } from "./channel.js";
import type { WatchRunner } from "./runner.js";
import { type HealthFinding, isOfMisreadings } from "./troubles.js";

/** Says whose each finding is. The alarms of one source and device can be one incident. */
export class Origins {
  readonly #channels: ReadonlyMap<string, ChannelState>;
  readonly #settings: () => PipelineSettings;

  constructor(channels: ReadonlyMap<string, ChannelState>, settings: () => PipelineSettings) {
    this.#channels = channels;
    this.#settings = settings;
  }

  ofWatch({ name, options, channels }: WatchRunner, finding: Finding): Origin {
    const settings = this.#settings();
    const { severity, triage = settings.triage, remind = settings.remind } = options;
    const [{ source }, device] = [channels[0], this.#deviceOf(finding)];
    const origin = { subject: name, source, device, severity, triage, remindMs: remind || undefined };
    const ailing = channels.find((one) => one.name === finding.channels[0] && finding.type === "health");
    if (!ailing) return origin;
    // An analyser's outage belongs with its own source's fault, and must not delay the page for what is measured.
    if (ailing.source !== "" && ailing.source !== source) return { ...origin, source: ailing.source };
    return { ...origin, device: `${device ?? ""}\0health` };
  }

  ofHealth({ subject, source, finding }: HealthFinding): Origin {
    const { triage, remind } = this.#settings();
    // Advice about a channel is no part of its device's incidents.
    const device = finding.lastsMs === undefined ? this.#deviceOf(finding) : subject;
    // Bad readings may keep coming for weeks, and must not delay the page for a fault of what is measured.
    const apart = isOfMisreadings(finding) ? `${device ?? ""}\0misreadings` : device;
    return { subject, source, device: apart, triage, remindMs: remind || undefined };
  }

  ofAgent(subject: string): Origin {
    return { subject, source: subject, triage: false, isOwn: true, remindMs: this.#settings().remind || undefined };
  }

  #deviceOf({ channels }: Finding): string | undefined {
    return this.#channels.get(channels[0])?.device;
  }
}
