import type { Config } from "../../config/schema.js";
import type { Lessons } from "../../lessons/lessons.js";
import type { Judgement } from "../../lessons/lines.js";
import { lessonsOf } from "../../lessons/methods.js";
import { messageOf } from "../../model/errors.js";
import type { Lesson, SignedIncident } from "../../model/lesson.js";
import { judge } from "../../store/judge.js";
import { LessonBook } from "../../store/lesson-book.js";
import type { Store } from "../../store/store.js";
import type { Log } from "../../system/log.js";

export interface TeacherHost {
  config(): Config;
  teach(lessons: Lessons): void;
}

/** Keeps the pipeline's lessons as the files have them. */
export class Teacher {
  readonly book: LessonBook;
  readonly #store: Store;
  readonly #host: TeacherHost;
  readonly #log: Log;
  #known: { stamp: string; options?: object; lessons: readonly Lesson[] } = { stamp: "", lessons: [] };
  #problem = "";

  constructor(store: Store, host: TeacherHost, log: Log) {
    this.#store = store;
    this.#host = host;
    this.#log = log;
    this.book = new LessonBook(host.config().dataDir, (problem) => this.#warn(problem));
  }

  get lessons(): readonly Lesson[] {
    return this.#known.lessons;
  }

  /** It changes whenever the lessons do. */
  get stamp(): string {
    return this.#known.stamp;
  }

  /** Never rejects. */
  async refresh(): Promise<void> {
    try {
      const [{ stamp }, { verdicts: options }] = [this.book, this.#host.config()];
      if (stamp === this.#known.stamp && (stamp === "" || options === this.#known.options)) return;
      const known = { stamp, options, lessons: this.book.all() };
      this.#known = known;
      const lessons = await lessonsOf(known.lessons, options);
      if (this.#known === known) this.#host.teach(lessons);
    } catch (error) {
      this.#warn(`the lessons are not used: ${messageOf(error)}`);
    }
  }

  /** Throws `InputError`. It takes effect with the next `refresh`. */
  judge(judgement: Judgement): Lesson {
    // A mistake of the user's must not pass for one of the disk's.
    return judge(
      this.#store.query((queries) => queries),
      this.book,
      judgement,
    );
  }

  /** A verdict may come before its incident's signature is whole. */
  signed({ id, signature }: SignedIncident): void {
    const lesson = this.#known.lessons.find((one) => one.id === id && one.signature.length < signature.length);
    try {
      const standing = lesson && this.book.own().find((one) => one.id === id);
      if (standing) this.book.add([{ ...standing, signature }]);
    } catch (error) {
      this.#warn(messageOf(error));
    }
  }

  #warn(problem: string): void {
    if (problem !== this.#problem) this.#log.warn(problem);
    this.#problem = problem;
  }
}
