/** The papers on learning from verdicts, each beside its plain rival. */
import { Lessons, PLAIN } from "../../src/lessons/lessons.js";
import { byEm, reweigher } from "../../src/lessons/mix.js";
import { byUncertainty } from "../../src/lessons/papers/graph-labels.js";
import { byGraph } from "../../src/lessons/papers/graph-mix.js";
import { byMargin } from "../../src/lessons/papers/positive-unlabelled.js";
import { ROBUST } from "../../src/lessons/papers/robust-test.js";
import { thresholdsOf } from "../../src/lessons/papers/threshold.js";
import { byCoverage, byLikeness, choose, type Field, fieldOf } from "../../src/lessons/review.js";
import { gistOf, similarity, strengthOf } from "../../src/lessons/signature.js";
import { Random } from "../../src/math/random.js";
import { meanOf } from "../../src/math/series.js";
import type { Lesson, Ruling, Stage } from "../../src/model/lesson.js";
import { generated, plant, repeat, type World } from "./faults.js";
import { printTable, withError } from "./table.js";

const RUNS = 60;
const MISS_COST = 5;

/** One run gives a figure for each method. */
type Trial = (world: World, random: Random) => Record<string, number>;

const pick = <T>(items: readonly T[], random: Random): T => items[random.integer(items.length)];
const lessonOf = (signature: Stage[], verdict: Ruling, name?: string): Lesson => ({
  v: 1,
  id: "",
  watch: "w",
  summary: "",
  signature,
  verdict,
  name,
});

/** Half of the causes are real faults, and make 30% of the incidents. */
function incidentsOf({ tested }: World, random: Random, count: number): Lesson[] {
  const causes = tested.map((pool) => ({ pool, order: random.uniform() })).sort((a, b) => a.order - b.order);
  return repeat(count, () => {
    const isReal = random.uniform() < 0.3;
    const { pool } = pick(isReal ? causes.slice(0, causes.length >> 1) : causes.slice(causes.length >> 1), random);
    return lessonOf(pick(pool, random), isReal ? "real" : "false");
  });
}

/** Of 200 incidents, a third have no cause; a fifth are judged. */
const paging: Trial = (world, random) => {
  const incidents = incidentsOf(world, random, 200).map((one) =>
    random.uniform() < 1 / 3 ? lessonOf(pick(world.idle, random), "false") : one,
  );
  const judged: Lesson[] = [];
  const costs = { "look-alikes alone": 0, "016, with a threshold": 0 };
  for (const incident of incidents) {
    const { signature, verdict } = incident;
    const like = new Lessons(judged).match(signature[0])?.lesson.verdict;
    const isWeak = strengthOf(signature) < (thresholdsOf(judged).get("w") ?? 0);
    const cost = (pages: boolean): number => (verdict === "real" ? (pages ? 0 : MISS_COST) : Number(pages));
    costs["look-alikes alone"] += cost(like !== "false");
    costs["016, with a threshold"] += cost(like === "real" || (like !== "false" && !isWeak));
    if (random.uniform() < 0.2) judged.push(incident);
  }
  return costs;
};

const withVerdicts = (field: Field, all: Lesson[], judged: number[]): Field => ({
  ...field,
  verdicts: all.map(({ verdict }, i) => (judged.includes(i) ? verdict : undefined)),
});

/** Two verdicts are there, and six more are asked for, three at a time. */
const asking: Trial = (world, random) => {
  const all = incidentsOf(world, random, 80);
  const field = fieldOf(all);
  const wrong = (rank: (field: Field) => number[]): number => {
    const judged = [0, 1];
    for (let round = 0; round < 2; round++) {
      const known = withVerdicts(field, all, judged);
      judged.push(...choose(known, rank(known), 3));
    }
    const nearest = field.distances.map((row) => judged.reduce((best, j) => (row[j] < row[best] ? j : best)));
    return 100 * meanOf(all.map(({ verdict }, i) => Number(all[nearest[i]].verdict !== verdict)));
  };
  return {
    coverage: wrong(byCoverage),
    "000, uncertainty": wrong(byUncertainty),
    "at random": wrong(() => all.map(() => random.uniform())),
  };
};

const ranking: Trial = (world, random) => {
  const all = incidentsOf(world, random, 80);
  const confirmed = [...all.keys()].filter((i) => all[i].verdict === "real").slice(0, 5);
  const field = withVerdicts(fieldOf(all), all, confirmed);
  const ordered = (scores: number[]): number => {
    const of = (verdict: Ruling): number[] =>
      scores.filter((_, i) => all[i].verdict === verdict && !confirmed.includes(i));
    return 100 * meanOf(of("real").flatMap((real) => of("false").map((other) => (Math.sign(real - other) + 1) / 2)));
  };
  return { likeness: ordered(byLikeness(field)), "002, margin": ordered(byMargin(field)) };
};

/** The two causes that are the most alike of three drawn, with three examples of each. */
function pairOf(
  { taught, tested }: World,
  random: Random,
): { lessons: Lesson[][]; errors(methods: typeof PLAIN): number } {
  const first = random.integer(taught.length);
  const alike = (cause: number): number =>
    meanOf(tested[cause].map((one, i) => similarity(gistOf(one), tested[first][i])));
  const [second] = repeat(3, () => (first + 1 + random.integer(taught.length - 1)) % taught.length).sort(
    (a, b) => alike(b) - alike(a),
  );
  const lessons = [first, second].map((cause) => repeat(3, () => lessonOf(pick(taught[cause], random), "real")));
  const isWrong = (signature: Stage[], side: number, methods: typeof PLAIN): number => {
    const [a, b] = lessons.map((all) =>
      all
        .map((lesson) => ({ lesson, similarity: similarity(gistOf(signature), lesson.signature) }))
        .sort((x, y) => y.similarity - x.similarity),
    );
    const support = methods.weigh(a, b);
    return (1 + Math.sign(support[1 - side] - support[side])) / 2;
  };
  return {
    lessons,
    errors: (methods) =>
      meanOf([first, second].flatMap((cause, side) => tested[cause].map((one) => isWrong(one, side, methods)))),
  };
}

const naming: Trial = (world, random) => {
  const { errors } = pairOf(world, random);
  return { nearest: 100 * errors(PLAIN), "012, robust": 100 * errors(ROBUST) };
};

/** In half of the runs both names are of one cause. */
const warning: Trial = (world, random) => {
  const [cause, isOne] = [pick(world.taught, random), random.uniform() < 0.5];
  const [a, b] = isOne
    ? repeat(2, () => repeat(3, () => lessonOf(pick(cause, random), "real")))
    : pairOf(world, random).lessons;
  return {
    nearest: 100 * Number(PLAIN.confuses(a, b) === isOne),
    "012, robust": 100 * Number(ROBUST.confuses(a, b) === isOne),
  };
};

const mixing: Trial = ({ taught, tested }, random) => {
  const all = taught.flatMap((pool, cause) => repeat(5, () => lessonOf(pick(pool, random), "real", `${cause}`)));
  const odds = taught.map(() => random.normal() ** 2);
  const incidents = repeat(100, () => {
    let left = random.uniform() * odds.reduce((a, b) => a + b);
    const cause = Math.max(
      0,
      odds.findIndex((one) => {
        left -= one;
        return left <= 0;
      }),
    );
    return { name: `${cause}`, stage: gistOf(pick(tested[cause], random)) };
  });
  const [plain, counts] = [new Lessons(all), new Map<string, number>()];
  const named = incidents.filter(({ stage }) => plain.match(stage));
  for (const name of named.map(({ stage }) => plain.match(stage)?.nearest ?? ""))
    counts.set(name, (counts.get(name) ?? 0) + 1);
  const right = (lessons: Lessons): number =>
    named.length > 0
      ? 100 * meanOf(named.map(({ name, stage }) => Number(lessons.match(stage, counts)?.lesson.name === name)))
      : 100;
  const [em, graph] = [byEm, byGraph].map((method) =>
    right(new Lessons(all, { ...PLAIN, reweigh: reweigher(method) })),
  );
  return { none: right(plain), EM: em, "001, graph": graph };
};

const TRIALS: [job: string, trial: Trial][] = [
  [`false pages + ${MISS_COST} × misses`, paging],
  ["% misjudged after a review", asking],
  ["% of pairs in order, from 5 real", ranking],
  ["% named wrongly, of two", naming],
  ["% of warnings right", warning],
  ["% of names right, at one site", mixing],
];

export function printVerdicts(): void {
  const real = plant();
  const families = [repeat(6, (seed) => generated(seed + 1)), ...(real ? [[real]] : [])];
  const rows = TRIALS.flatMap(([job, trial]) => {
    const results = families.map((worlds) =>
      repeat(RUNS, (run) => trial(worlds[run % worlds.length], new Random(100 + run))),
    );
    return Object.keys(results[0][0]).map((method, at) => [
      at === 0 ? job : "",
      method,
      ...results.map((runs) =>
        withError(
          runs.map((run) => run[method]),
          1,
        ),
      ),
    ]);
  });
  console.log(`\n## Verdicts (${RUNS} runs)\n`);
  printTable(["measure", "method", ...families.map(([{ name }]) => name)], rows);
  if (!real)
    console.log("\nSet PLANT to a folder of the Tennessee Eastman runs, d00.dat.gz and so on, for the plant's column.");
}
