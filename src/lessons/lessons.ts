import type { Lesson, Resemblance, Stage } from "../model/lesson.js";
import { beyond, cosine, FAINT, gistOf, isOfSize, lengthOf, peersOf, similarity } from "./signature.js";

const NAMES_FROM = 0.8;
const MUTES_FROM = 0.9;
/** Many faults begin alike, so a name from the first readings, or in the wake of another fault, needs a closer likeness. */
const NAMES_EARLY_FROM = 0.95;
const FEW_READINGS = 48;
const PARTS_BELOW = 0.5;
/** A false alarm must be this much nearer than any real fault. */
const BENEFIT_OF_DOUBT = 0.03;

export interface Likeness {
  lesson: Lesson;
  similarity: number;
}

/** The ways of using lessons that can be exchanged. */
export interface Methods {
  /** The support for each of two names, given the likeness to all of their lessons. */
  weigh(first: readonly Likeness[], second: readonly Likeness[]): [number, number];
  /** Whether the examples of two names are too alike to be told apart. */
  confuses(first: readonly Lesson[], second: readonly Lesson[]): boolean;
  /** How much likelier each name is here than among the lessons, given how often each has been the nearest. */
  reweigh?(lessons: readonly Lesson[], counts: ReadonlyMap<string, number>): Map<string, number>;
  /** The least strength that pages, by watch. */
  thresholds?(lessons: readonly Lesson[]): Map<string, number>;
}

/** The width is in cosines: a lesson that is less alike by this much counts for 1/e. */
export const kernel = (similarity: number): number => Math.exp((similarity - 1) / 0.1);

const nearest = (all: readonly Likeness[]): number => kernel(Math.max(...all.map(({ similarity }) => similarity)));

export const PLAIN: Methods = {
  weigh: (first, second) => [nearest(first), nearest(second)],
  confuses: (first, second) =>
    first.some((a) => second.some((b) => similarity(gistOf(a.signature), b.signature) >= MUTES_FROM)),
};

export const isEarly = ({ sort, readings }: Stage): boolean => !sort && readings < FEW_READINGS;

export const resemblanceOf = ({ lesson: { id, name, verdict }, similarity }: Likeness): Resemblance => ({
  ...(name !== undefined && { name }),
  verdict,
  similarity: Math.round(100 * similarity) / 100,
  lesson: id,
});

export function groupBy<Item>(items: readonly Item[], keyOf: (item: Item) => string): Map<string, Item[]> {
  const groups = new Map<string, Item[]>();
  for (const item of items) if (!groups.get(keyOf(item))?.push(item)) groups.set(keyOf(item), [item]);
  return groups;
}

/** What has been taught, and what it makes of a new incident. */
export class Lessons {
  readonly all: readonly Lesson[];
  readonly hasReal: boolean;
  readonly thresholds: ReadonlyMap<string, number>;
  readonly #methods: Methods;

  constructor(all: readonly Lesson[] = [], methods: Methods = PLAIN) {
    this.all = all;
    this.hasReal = all.some(({ verdict }) => verdict === "real");
    this.#methods = methods;
    this.thresholds = methods.thresholds?.(all) ?? new Map();
  }

  /** The lesson that a stage looks like, and the name that was the nearest before this site's mix was weighed in. */
  match(
    stage: Stage,
    counts: ReadonlyMap<string, number> = new Map(),
    isInWake: boolean = false,
  ): (Likeness & { nearest?: string }) | undefined {
    const ranked = this.all
      .map((lesson) => ({ lesson, similarity: similarity(stage, lesson.signature) }))
      .sort((a, b) => b.similarity - a.similarity);
    const least = isInWake || isEarly(stage) ? NAMES_EARLY_FROM : NAMES_FROM;
    const real = ranked.filter(
      ({ lesson, similarity }) => lesson.verdict === "real" && similarity >= least && isOfSize(stage, lesson.signature),
    );
    const enough = Math.max(
      MUTES_FROM,
      (ranked.find(({ lesson }) => lesson.verdict === "real")?.similarity ?? 0) + BENEFIT_OF_DOUBT,
    );
    const harmless = ranked.find(
      ({ lesson, similarity }) =>
        lesson.verdict === "false" && similarity >= enough && beyond(stage, lesson.signature).length === 0,
    );
    if (harmless || real.length === 0) return harmless;
    const named = real.filter(({ lesson }) => lesson.name !== undefined);
    const [first, second] = [named[0] ?? real[0], named.find(({ lesson }) => lesson.name !== named[0].lesson.name)];
    if (!second) return { ...first, nearest: first.lesson.name };
    const [a, b] = [first, second].map(({ lesson: { name } }) => ranked.filter(({ lesson }) => lesson.name === name));
    const weights = this.#methods.reweigh?.(this.all, counts);
    const [forFirst, forSecond] = this.#methods
      .weigh(a, b)
      .map((support, i) => support * (weights?.get([first, second][i].lesson.name ?? "") ?? 1));
    return { ...(forSecond > forFirst ? second : first), nearest: first.lesson.name };
  }

  /** The pairs of names that cannot be told apart. A lesson without a name goes by its verdict. */
  confusions(): [string, string][] {
    const groups = [
      ...groupBy(this.all, ({ name, verdict }) =>
        name === undefined ? `the unnamed ${verdict} ones` : `"${name}" (${verdict})`,
      ),
    ];
    const isAnonymous = ([{ name, verdict }]: Lesson[], [other]: Lesson[]): boolean =>
      verdict === other.verdict && (verdict === "false" || name === undefined || other.name === undefined);
    return groups.flatMap(([first, a], i) =>
      groups
        .slice(i + 1)
        .flatMap(([second, b]): [string, string][] =>
          !isAnonymous(a, b) && this.#methods.confuses(a, b) ? [[first, second]] : [],
        ),
    );
  }

  /** Whether a later stage plainly differs from all of the lessons that gave an incident its name. */
  hasParted(stage: Stage, like: Resemblance): boolean {
    const peers = this.#kinOf(like).flatMap(({ signature }) => peersOf(stage, signature));
    const isTelling = stage.readings >= FEW_READINGS && lengthOf(stage) >= 2 * FAINT && peers.length > 0;
    return isTelling && peers.every((other) => cosine(stage, other) < PARTS_BELOW);
  }

  /** The channels by which a stage goes beyond every false alarm of the same name as this one. */
  beyond(stage: Stage, like: Resemblance): string[] {
    return beyond(
      stage,
      this.#kinOf(like).flatMap(({ signature }) => signature),
    );
  }

  /** Whether an alarm about that channel is part of the false alarm that its incident looks like. */
  accountsFor(stage: Stage, like: Resemblance, channel: string): boolean {
    const stages = this.#kinOf(like).flatMap(({ signature }) => signature);
    return stages.some(({ moves }) => moves.some(([name]) => name === channel)) && beyond(stage, stages).length === 0;
  }

  #kinOf({ name, verdict, lesson: id }: Resemblance): Lesson[] {
    return this.all.filter(
      (one) => one.verdict === verdict && (one.id === id || (name !== undefined && one.name === name)),
    );
  }
}
