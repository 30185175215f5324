/** Puts the labels that people have given to channels in place of their names, in a sentence. */
import type { PipelineSettings } from "../config/pipeline-schema.js";

const escaped = (text: string): string => text.replace(/[\\^$.*+?()[\]{}|]/g, "\\$&");

/** A name is a whole word. After a number it is a unit, and after an article a word of the sentence's own. */
const BEFORE = String.raw`(?<![\p{L}\p{N}_.\-]|\b(?:the|its|a) |(?:^|\s)[-±]?[\d.]+ (?=\p{L}{1,4}\b))`;
const AFTER = String.raw`(?![\p{L}\p{N}_\-]|\.[\p{L}\p{N}])`;

export class Labels {
  #byName = new Map<string, string>();

  configure(channels: PipelineSettings["channels"]): void {
    this.#byName = new Map(Object.entries(channels).flatMap(([name, { label }]) => (label ? [[name, label]] : [])));
  }

  /** Only the channels that it is about are looked for, or all of them if it names none. */
  apply(sentence: string, channels: readonly string[]): string {
    if (this.#byName.size === 0) return sentence;
    const names = (channels.length > 0 ? channels : [...this.#byName.keys()]).filter(
      (name) => this.#byName.has(name) && sentence.includes(name),
    );
    if (names.length === 0) return sentence;
    // A name that is a number could be any of the sentence's figures, so it counts only as the subject.
    const choices = names
      .sort((a, b) => b.length - a.length)
      .map((name) => (Number.isNaN(Number(name)) ? escaped(name) : `^${escaped(name)}`));
    return sentence.replace(
      new RegExp(`${BEFORE}(?:${choices.join("|")})${AFTER}`, "gu"),
      (name) => this.#byName.get(name) ?? name,
    );
  }
}
