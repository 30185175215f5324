import { isEarly, Lessons, resemblanceOf } from "../lessons/lessons.js";
import { END, strengthOf } from "../lessons/signature.js";
import { AFTER } from "../lessons/trail.js";
import { DAY } from "../model/duration.js";
import type { Event } from "../model/event.js";
import type { Finding } from "../model/finding.js";
import type { Resemblance, SignedIncident, Stage } from "../model/lesson.js";
import * as is from "../model/state.js";
import { listNames } from "../model/text.js";
import {
  type Episode,
  grow,
  hasLasted,
  readingsOf,
  stageOf,
  stageOfFinding,
  type Trails,
  takesIn,
  wakeOf,
} from "./episode.js";
import { type Alarm, deviceOf } from "./ledger.js";
import type { Spans } from "./spans.js";

const MOST_INCIDENTS = 32;
const MOST_NAMES = 500;

export interface RecognitionHost {
  trailsOf(source: string, device: string): Trails;
  signed(incident: SignedIncident): void;
  /** Tells what more readings have shown of an episode. */
  tell(episode: Episode, finding: Finding, at: number): void;
  /** Its muted alarms that still stand are to page after all. */
  unmute(episode: Episode, remark: string, at: number): void;
}

/** What verdicts make of an alarm, and its finding with their words. */
export interface Likeness {
  finding: Finding;
  /** It looks like a real fault, which has not paged yet. */
  looksReal?: boolean;
  looksFalse?: boolean;
  /** The id that its episode's muted events share. */
  group?: string;
}

const called = ({ name, lesson }: Resemblance): string => (name === undefined ? lesson : `"${name}"`);

function withLikeness(finding: Finding, resembles: Resemblance): Finding {
  const remark =
    resembles.verdict === "real" ? `looks like ${called(resembles)}` : `like ${called(resembles)}, a false alarm`;
  return { ...finding, resembles, summary: `${finding.summary}; ${remark}` };
}

/** Gives each incident its signature, and holds that against what verdicts have taught. */
export class Recognition {
  static readonly state: is.State<Recognition> = {
    episodes: is.map(
      is.record<Episode>({
        ...{ id: is.text, source: is.text, device: is.text, onset: is.number, channels: is.list(is.text) },
        signature: is.list(is.record<Stage>({ readings: is.number })),
        incidents: is.list(is.number),
      }),
    ),
    counts: is.map(is.number),
  };

  episodes = new Map<string, Episode>();
  /** How often each name has been the nearest. */
  counts = new Map<string, number>();
  #lessons = new Lessons();
  readonly #host: RecognitionHost;

  constructor(host: RecognitionHost) {
    this.#host = host;
  }

  get lessons(): Lessons {
    return this.#lessons;
  }

  teach(lessons: Lessons): void {
    this.#lessons = lessons;
  }

  meet(alarm: Alarm, spans: Spans, { isFamiliar, mayBeMuted }: { isFamiliar: boolean; mayBeMuted: boolean }): Likeness {
    const { finding, origin } = alarm;
    const trails = this.#host.trailsOf(origin.source, origin.device ?? "");
    const episode = this.#episodeFor(alarm, spans, trails, isFamiliar);
    episode.isStrange ||= !isFamiliar;
    if (this.lessons.all.length === 0) return { finding };
    const stage = this.#presentOf(episode, trails);
    if (!episode.like) this.#recognise(episode, stage);
    const { like } = episode;
    if (like?.verdict === "real") return { finding: withLikeness(finding, like), looksReal: this.#owesPage(episode) };
    const looksFalse = like
      ? this.lessons.accountsFor(stage, like, finding.channels[0])
      : !isFamiliar && this.#isWeak(stage, origin.subject);
    if (!mayBeMuted || !looksFalse) return { finding };
    episode.isMuted ||= !isFamiliar;
    const weak = { ...finding, summary: `${finding.summary}; as weak as this watch's false alarms` };
    const group = (!episode.isAlarmed && episode.incident) || undefined;
    return { finding: like ? withLikeness(finding, like) : weak, looksFalse, group };
  }

  /** Notes the event that an alarm became, so that a verdict on that finds this episode. */
  told({ origin }: Alarm, event: Event, isAlarmed: boolean): void {
    const episode = this.episodes.get(deviceOf(origin));
    if (!episode) return;
    if (event.page) episode.hasPaged = true;
    if (isAlarmed || !episode.incident) Object.assign(episode, { incident: event.incident, isAlarmed });
    if (episode.incidents.length >= MOST_INCIDENTS) return;
    if (episode.incidents.push(event.seq) === 1) Object.assign(episode, { id: event.id, watch: event.watch });
    this.#report(episode);
  }

  sweep(now: number): void {
    for (const [key, episode] of this.episodes) {
      if (now - (episode.endedAt ?? episode.onset) > 30 * DAY) this.episodes.delete(key);
      if (episode.endedAt !== undefined) continue;
      const stages = grow(episode, this.#host.trailsOf(episode.source, episode.device), now);
      for (const stage of this.lessons.all.length > 0 ? stages : []) this.#reconsider(episode, stage, now);
      if (stages.length > 0) this.#report(episode);
    }
  }

  #episodeFor(alarm: Alarm, spans: Spans, trails: Trails, isFamiliar: boolean): Episode {
    const { finding, origin, at } = alarm;
    const { subject, source, device = "" } = origin;
    const { channels, summary, onset = at } = finding;
    const key = deviceOf(origin);
    const last = this.episodes.get(key);
    if (last && takesIn(last, alarm, spans, trails, isFamiliar)) return last;
    const episode: Episode = {
      ...{ id: "", incident: "", incidents: [], watch: subject, summary, signature: [] },
      ...{ source, device, onset, channels: channels.slice(0, 8), isStrange: false, hasPaged: false },
      ...wakeOf(last, trails),
    };
    if (last?.like && hasLasted(last) && onset - (last.endedAt ?? 0) <= spans.lullMs)
      episode.goesOnFrom = called(last.like);
    this.episodes.set(key, episode);
    if (readingsOf(episode, trails) < AFTER) grow(episode, trails, at);
    else Object.assign(episode, { signature: [stageOfFinding(finding, at)], endedAt: at });
    return episode;
  }

  #presentOf(episode: Episode, trails: Trails): Stage {
    if (episode.endedAt === undefined) return stageOf(episode, trails, readingsOf(episode, trails));
    return episode.signature.findLast(({ sort }) => sort !== END) as Stage;
  }

  /** Returns whether the episode is now taken for something else. */
  #recognise(episode: Episode, stage: Stage): boolean {
    const { counts } = this;
    const found = this.lessons.match(stage, counts, episode.isInWake);
    const was = episode.like;
    if (!found || found.lesson.id === episode.id) return false;
    const like = resemblanceOf(found);
    // A fault that stands spreads to other channels, and its first steps there can look like any other fault.
    const { goesOnFrom = called(like) } = episode;
    if (like.verdict === "real" && goesOnFrom !== called(like) && isEarly(stage)) return false;
    const wasBeyond = (earlier: Stage): boolean => this.lessons.beyond(earlier, like).length > 0;
    if (like.verdict === "false" && (was || episode.signature.some(wasBeyond))) return false;
    if (!was && found.nearest !== undefined && (counts.has(found.nearest) || counts.size < MOST_NAMES))
      counts.set(found.nearest, (counts.get(found.nearest) ?? 0) + 1);
    if (was?.verdict === like.verdict && was.name === like.name) return false;
    episode.like = like;
    return true;
  }

  #owesPage({ hasPaged, like, goesOnFrom }: Episode): boolean {
    return !hasPaged && like !== undefined && goesOnFrom !== called(like);
  }

  #isWeak(stage: Stage, watch: string): boolean {
    return strengthOf([stage]) < (this.lessons.thresholds.get(watch) ?? 0);
  }

  /** More readings may name an incident, or show that it is more than the false alarm that it began like. */
  #reconsider(episode: Episode, stage: Stage, now: number): void {
    const { like, channels, onset, summary } = episode;
    const tell = (kind: string, step: Finding["step"], remark: (news: Finding) => Finding): void => {
      const news: Finding = { type: "change", kind, step, alarm: kind, channels, onset, summary };
      if (episode.incident || step === "raise") this.#host.tell(episode, remark(news), now);
    };
    if (like?.verdict === "real" && stage.sort !== END && this.lessons.hasParted(stage, like)) {
      episode.like = undefined;
      tell("unrecognised", "notice", (news) => ({
        ...news,
        summary: `${summary}; it no longer looks like ${called(like)}`,
      }));
    }
    const excess = this.#excessOf(episode, stage);
    if (excess && like?.verdict === "false") episode.like = undefined;
    const isNamed = stage.sort !== END && episode.like?.verdict !== "false" && this.#recognise(episode, stage);
    const { like: found } = episode;
    if (excess && episode.isMuted) {
      episode.isMuted = false;
      this.#host.unmute(episode, excess, now);
    }
    const step = found?.verdict === "real" && this.#owesPage(episode) ? "raise" : "notice";
    if (isNamed && found) tell("recognised", step, (news) => withLikeness(news, found));
  }

  /** Why the episode is no longer to be muted, if it is not. */
  #excessOf({ like, isMuted, watch }: Episode, stage: Stage): string | undefined {
    if (!like)
      return isMuted && stage.sort !== END && stage.moves.length > 0 && !this.#isWeak(stage, watch)
        ? "it began weakly, but has grown"
        : undefined;
    const grown = like.verdict === "false" ? this.lessons.beyond(stage, like) : [];
    if (grown.length === 0) return undefined;
    return `it began like ${called(like)}, but ${listNames(grown)} ${stage.sort === END ? "did not come back" : "went further"}`;
  }

  #report(episode: Episode): void {
    const { id, watch, summary, incidents, isStrange, isInWake, source, device } = episode;
    if (incidents.length === 0) return;
    const trails = this.#host.trailsOf(source, device);
    const signature = episode.signature.length > 0 ? episode.signature : [this.#presentOf(episode, trails)];
    this.#host.signed(structuredClone({ id, watch, summary, signature, incidents, isStrange, isInWake }));
  }
}
