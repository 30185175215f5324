import { MINUTE } from "../../model/duration.js";
import type { Finding } from "../../model/finding.js";
import { type Layout, type Picture, type Place, placesOf, spacingOf } from "../../model/picture.js";
import * as is from "../../model/state.js";
import type { WatchStatus } from "../../model/status.js";
import { alarmsOf } from "../excursion.js";
import type { ChannelLabel, Emit, Frame, Sensitivity, Watch } from "../watch.js";
import { ofFrame, ofMap, spotFound, spotGone, together, type Wording } from "./findings.js";
import { Flicker } from "./flicker.js";
import { Kernel } from "./kernel.js";
import { patchAround } from "./region.js";
import { Scene, WARM_UP } from "./scene.js";
import { accountsFor, follow, isStale, type Spot, savedSpot, withSpot } from "./spots.js";

export interface GridSettings {
  layout: Layout;
  holdMs: number;
  sensitivity: Sensitivity;
}

const THRESHOLDS = { low: 5, normal: 3.3, high: 2.8 };
/** The widths of the blurs, in pixels. */
const SCALES = [0.8, 1.7];
/** The slow scene takes a step after both of these, and remembers some days. It minds only moves of twice the noise. */
const SLOW = { frames: 16, ms: MINUTE, memory: 4096, floor: 2 };
const FOLLOWED_PIXELS = 12;
/** Something is passing through the frame. */
const BUSY = 5.5;

/** Finds lasting spots on a frame or a map: sudden ones against the last minutes, and creeping ones against the last days. */
export class GridWatch extends is.Stateful implements Watch {
  static readonly state: is.State<GridWatch> = {
    spots: is.list(savedSpot),
    quick: is.part,
    slow: is.part,
    flicker: is.part,
    steppedAt: is.number,
    sinceStep: is.number,
  };

  readonly quick: Scene;
  readonly slow: Scene;
  readonly flicker: Flicker;
  steppedAt = Number.NEGATIVE_INFINITY;
  sinceStep = 0;
  spots: Spot[] = [];
  #picture: Picture | undefined;
  readonly #settings: GridSettings;
  readonly #wording: Wording;
  readonly #places: Place[];
  readonly #spacing: number;
  readonly #kernel: Kernel;

  constructor(settings: GridSettings, labels: readonly ChannelLabel[]) {
    super();
    const { layout, holdMs, sensitivity } = settings;
    this.#settings = settings;
    this.#wording = "places" in layout ? ofMap(labels) : ofFrame(labels);
    this.#places = placesOf(layout);
    this.#spacing = spacingOf(layout);
    const shared = {
      kernels: SCALES.map((width) => new Kernel(layout, width)),
      threshold: THRESHOLDS[sensitivity],
      holdMs,
    };
    this.#kernel = shared.kernels[0];
    this.quick = new Scene(this.#places.length, { ...shared, memory: 512 });
    this.slow = new Scene(this.#places.length, { ...shared, memory: SLOW.memory });
    this.flicker = new Flicker(this.#places.length);
  }

  /** The scene before the finding that is being emitted, and now. */
  get picture(): Picture | undefined {
    return this.#picture;
  }

  get room(): number {
    return this.quick.room;
  }

  get noise(): number {
    return Math.sqrt(this.quick.pooled);
  }

  observe({ time, values: own, pixels }: Frame, emit: Emit): void {
    const { quick, slow } = this;
    const values = "places" in this.#settings.layout ? own : pixels;
    if (values?.length !== this.#places.length) return;
    const sudden = quick.observe(values, time);
    if (this.spots.length > 0) this.#follow(values, time, emit);
    if (sudden) this.#judge(quick, sudden, values, emit);
    if (quick.frames <= WARM_UP) return;
    const parts = this.flicker.observe(quick.scores, time, quick.loudest > BUSY, emit);
    if (parts) this.flicker.tell(together(this.#wording, parts, this.flicker.onset), time, emit);
    if (++this.sinceStep < SLOW.frames || time - this.steppedAt < SLOW.ms) return;
    [this.sinceStep, this.steppedAt] = [0, time];
    const levels = quick.usual.map((usual) => usual + quick.room);
    const creeping = slow.observe(levels, time, SLOW.floor * this.noise);
    if (creeping) this.#judge(slow, creeping, values, emit);
  }

  status(): WatchStatus {
    const progress = this.quick.frames / WARM_UP;
    return progress < 1
      ? { phase: "learning", progress }
      : { phase: "watching", active: this.spots.some(({ isOpen }) => isOpen) };
  }

  standing(): Finding[] {
    const levels = this.quick.usual.map((usual) => usual + this.room);
    const spots = this.spots.filter(({ isOpen, isDismissed }) => isOpen && !isDismissed);
    return [...spots.map((spot) => spotFound(this.#wording, spot, levels, this.room)), ...alarmsOf(this.flicker.size)];
  }

  accept(time: number): void {
    this.spots = this.spots.filter(({ isOpen }) => !isOpen);
    this.flicker.size.accept(time);
  }

  /** Keeps these spots. Any other that is still there is accepted. */
  #keep(spots: Spot[], time: number, emit: Emit): void {
    for (const spot of this.spots)
      if (spot.isOpen && !spots.includes(spot)) emit(spotGone(this.#wording, spot, time, true));
    this.spots = spots;
  }

  #rest(pixels: number[]): void {
    for (const scene of [this.quick, this.slow]) scene.rest(pixels);
  }

  #follow(values: ArrayLike<number>, time: number, emit: Emit): void {
    for (const spot of this.spots) {
      const news = follow(spot, values, this.room, time, this.#settings.holdMs);
      if (!news) continue;
      if (news === "gone") emit(spotGone(this.#wording, spot, time));
      else {
        const isTaken = emit(spotFound(this.#wording, spot, values, this.room, news)) !== false;
        spot.isDismissed = !isTaken && (news === "back" || spot.isDismissed);
      }
      this.#rest(spot.extent);
    }
    if (this.spots.some((spot) => isStale(spot, time)))
      this.#keep(
        this.spots.filter((spot) => !isStale(spot, time)),
        time,
        emit,
      );
  }

  #judge(
    scene: Scene,
    { at, sign, onset }: { at: number; sign: number; onset: number },
    values: ArrayLike<number>,
    emit: Emit,
  ): void {
    const errors = scene.recent.map((error) => sign * error);
    const {
      region,
      radius,
      core: all,
      extent,
      isLone,
    } = patchAround(at, errors, this.noise, this.#kernel, this.#places);
    const core = all.slice(0, FOLLOWED_PIXELS);
    const meanOver = (read: (at: number) => number): number =>
      core.reduce((sum, one) => sum + read(one), 0) / core.length;
    const rise = meanOver((one) => scene.recent[one]);
    // A thing that keeps its own temperature while the room drifts has not changed.
    const contrast = meanOver((one) => scene.usual[one]) - scene.usual.toSorted()[errors.length >> 1];
    const isSteady =
      Math.abs(rise + scene.room - scene.usualRoom) < Math.abs(rise) / 2 && Math.abs(contrast) > Math.abs(rise);
    if (!isLone && !isSteady && !accountsFor(this.spots, region, sign, this.#spacing)) {
      const before = this.quick.usual.map((usual, one) => usual - (scene === this.slow ? scene.recent[one] : 0));
      const spot: Spot = {
        region,
        radius,
        core,
        extent,
        base: meanOver((one) => before[one]),
        told: rise,
        rise,
        onset,
        isOpen: true,
      };
      this.#keep(withSpot(this.spots, spot, this.#spacing), onset, emit);
      const usual = Array.from(before, (one) => one + this.room);
      const after = usual.map((one, place) => (Number.isNaN(values[place]) ? Number.NaN : one + scene.recent[place]));
      this.#picture = { layout: this.#settings.layout, before: usual, after };
      spot.isDismissed = emit(spotFound(this.#wording, spot, after, this.room)) === false;
      this.#picture = undefined;
    }
    this.#rest(isLone ? this.#kernel.around(all[0]).concat(at) : extent);
  }
}
