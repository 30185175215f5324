import { Lessons, resemblanceOf } from "../lessons/lessons.js";
import { END, strengthOf } from "../lessons/signature.js";
import { AFTER } from "../lessons/trail.js";
import { DAY } from "../model/duration.js";
import type { Event } from "../model/event.js";
import type { GradedFinding } from "../model/finding.js";
import type { Resemblance, SignedIncident, Stage } from "../model/lesson.js";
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
import type { Alarm } from "./pager.js";

const MOST_INCIDENTS = 32;
const MOST_NAMES = 500;

export interface SavedRecognition {
  episodes: Map<string, Episode>;
  /** How often each name has been the nearest. */
  counts: Map<string, number>;
}

export interface RecognitionHost {
  trailsOf(source: string, device: string): Trails;
  signed(incident: SignedIncident): void;
  /** Tells a finding that follows from the episode, as a page if it is an alarm. */
  follow(episode: Episode, finding: GradedFinding, at: number): void;
}

export interface Encounter {
  subject: string;
  source: string;
  device: string;
  /** The severity that the finding had before familiarity lowered it. */
  severity: GradedFinding["severity"];
  mayBeMuted?: boolean;
}

const called = ({ name, lesson }: Resemblance): string => (name === undefined ? lesson : `"${name}"`);

function withLikeness(finding: GradedFinding, resembles: Resemblance): GradedFinding {
  const remark =
    resembles.verdict === "real" ? `looks like ${called(resembles)}` : `like ${called(resembles)}, a false alarm`;
  return { ...finding, resembles, summary: `${finding.summary}; ${remark}` };
}

/** Gives each incident its signature, and holds that against what verdicts have taught. */
export class Recognition {
  state: SavedRecognition = { episodes: new Map(), counts: new Map() };
  lessons = new Lessons();
  readonly #host: RecognitionHost;

  constructor(host: RecognitionHost) {
    this.#host = host;
  }

  /** Mutes the alarm if it looks like a false one. If it looks like a real fault, it is named, and is to page. */
  meet(alarm: Alarm, encounter: Encounter): void {
    const { finding } = alarm;
    const trails = this.#host.trailsOf(encounter.source, encounter.device);
    const episode = this.#episodeFor(alarm, encounter, trails);
    episode.isStrange ||= !finding.familiar;
    if (this.lessons.all.length === 0) return;
    const stage = this.#presentOf(episode, trails);
    if (!episode.like) this.#recognise(episode, stage);
    const { like } = episode;
    if (like?.verdict === "real") {
      alarm.mustPage = this.#owesPage(episode);
      const { familiar: _, ...strange } = finding;
      alarm.finding = withLikeness(alarm.mustPage ? { ...strange, severity: encounter.severity } : finding, like);
      return;
    }
    const isAlarm = finding.severity !== "info";
    const isMuted = like
      ? this.lessons.accountsFor(stage, like, finding.channels[0])
      : isAlarm && this.#isWeak(stage, encounter.subject);
    if (!encounter.mayBeMuted || !isMuted) return;
    if (isAlarm) episode.muted ??= finding;
    alarm.finding = like
      ? withLikeness({ ...finding, severity: "info" }, like)
      : {
          ...finding,
          severity: "info",
          summary: `${finding.summary}; muted, being as weak as this watch's false alarms`,
        };
  }

  /** Notes the event that an alarm became. */
  told({ device }: Alarm, event: Event): void {
    const episode = this.state.episodes.get(device);
    if (!episode) return;
    if (event.page) episode.hasPaged = true;
    else if (event.resembles?.verdict === "false" && episode.incident) event.incident = episode.incident;
    if (event.page || !episode.incident) episode.incident = event.incident;
    if (event.incident !== event.id || episode.incidents.length >= MOST_INCIDENTS) return;
    if (episode.incidents.push(event.seq) === 1) Object.assign(episode, { id: event.id, watch: event.watch });
    this.#report(episode);
  }

  sweep(now: number): void {
    for (const [key, episode] of this.state.episodes) {
      if (now - (episode.endedAt ?? episode.onset) > 30 * DAY) this.state.episodes.delete(key);
      if (episode.endedAt !== undefined) continue;
      const stages = grow(episode, this.#host.trailsOf(episode.source, episode.device), now);
      for (const stage of this.lessons.all.length > 0 ? stages : []) this.#reconsider(episode, stage, now);
      if (stages.length > 0) this.#report(episode);
    }
  }

  #episodeFor(alarm: Alarm, encounter: Encounter, trails: Trails): Episode {
    const { finding, at, device: key, spans } = alarm;
    const { subject, source, device } = encounter;
    const { channels, summary, onset = at } = finding;
    const last = this.state.episodes.get(key);
    if (last && takesIn(last, alarm, trails)) return last;
    const episode: Episode = {
      ...{ id: "", incident: "", incidents: [], watch: subject, summary, signature: [] },
      ...{ source, device, onset, channels: channels.slice(0, 8), isStrange: false, hasPaged: false },
      ...wakeOf(last, trails),
    };
    if (last?.like && hasLasted(last) && onset - (last.endedAt ?? 0) <= spans.lullMs)
      episode.goesOnFrom = called(last.like);
    this.state.episodes.set(key, episode);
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
    const { counts } = this.state;
    const found = this.lessons.match(stage, counts, episode.isInWake);
    const was = episode.like;
    if (!found || found.lesson.id === episode.id) return false;
    const like = resemblanceOf(found);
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
    const follow = (
      kind: string,
      severity: "info" | "warning",
      remark: (news: GradedFinding) => GradedFinding,
    ): void => {
      const news: GradedFinding = { type: "change", kind, severity, channels, onset, summary };
      if (episode.incident || severity !== "info") this.#host.follow(episode, remark(news), now);
    };
    if (like?.verdict === "real" && stage.sort !== END && this.lessons.hasParted(stage, like)) {
      episode.like = undefined;
      follow("unrecognised", "info", (news) => ({
        ...news,
        summary: `${summary}; it no longer looks like ${called(like)}`,
      }));
    }
    const excess = this.#excessOf(episode, stage);
    if (excess && like?.verdict === "false") episode.like = undefined;
    const isNamed = stage.sort !== END && episode.like?.verdict !== "false" && this.#recognise(episode, stage);
    const { like: found, muted } = episode;
    if (isNamed && found) {
      follow("recognised", found.verdict === "real" && this.#owesPage(episode) ? "warning" : "info", (news) =>
        withLikeness(news, found),
      );
    } else if (excess && muted && !episode.hasPaged) {
      this.#host.follow(episode, { ...muted, summary: `${muted.summary}; ${excess}` }, now);
    }
  }

  /** Why the episode is no longer to be muted, if it is not. */
  #excessOf({ like, muted, watch }: Episode, stage: Stage): string | undefined {
    if (!like)
      return muted && stage.sort !== END && stage.moves.length > 0 && !this.#isWeak(stage, watch)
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
