/** Chooses among the back ends by timing them on the work itself, so that no probe is wasted. */
import type { BackendName } from "../../support/task";
import { minBy } from "../../support/vector";
import type { EngineName } from "./engines";
import { CHOICE, GUESSES } from "./settings";
import { multiplications, type Shape } from "./work";

const ENGINES: readonly EngineName[] = ["wasm", "native"];

export type Readiness = "loaded" | "unloaded" | "unavailable";

/** One back end's record on one class of shapes. A pace is in milliseconds for a multiplication. */
interface Lane {
  /** The latest paces. A guess counts as the first, which gives the compiler time to warm up. */
  readonly paces: number[];
  /** Milliseconds that the others run before this one is timed again. */
  rest: number;
}

type Lanes = Record<BackendName, Lane>;

/** What loading an engine is expected to take off the pace, and to cost in milliseconds. */
interface Prospect {
  readonly name: EngineName;
  readonly saving: number;
  readonly load: number;
}

function guessedPace(name: EngineName, shape: Shape): number {
  const { call, entry, pair, product } = GUESSES[name];
  const { kind, rows, points, dimension } = shape;
  const row = entry * dimension + points * (pair[kind] + product * dimension);
  return (call + 1e-6 * row * rows) / multiplications(shape);
}

function firstLanes(shape: Shape): Lanes {
  const rest = CHOICE.patience * CHOICE.turn;
  return {
    loop: { paces: [], rest: 0 },
    wasm: { paces: [guessedPace("wasm", shape)], rest },
    native: { paces: [guessedPace("native", shape)], rest },
  };
}

/** Shapes within a factor of two share their records. From 16,384 rows on, a call's own cost is nothing. */
function classOf({ kind, rows, points, dimension }: Shape): string {
  const sizes = [Math.min(rows, 1 << 14), points, dimension];
  return [kind, ...sizes.map((size) => Math.round(Math.log2(size)))].join();
}

/** Zero for the loop until it has run, so it starts. No guess would do: its pace depends on the data. */
function paceOf({ paces }: Lane): number {
  return paces.length > 0 ? Math.min(...paces) : 0;
}

export class Race {
  private readonly classes = new Map<string, Lanes>();
  /** Milliseconds that each engine would have saved so far, had it been loaded. */
  private readonly forgone: Record<EngineName, number> = { wasm: 0, native: 0 };

  constructor(private readonly readiness: (name: EngineName) => Readiness) {}

  /** Who takes the next turn, with so many multiplications left. It may have to be loaded. */
  next(shape: Shape, left: number): BackendName {
    const lanes = this.lanesOf(shape);
    const leader = this.leaderOf(lanes);
    const isWarm = lanes[leader].paces.length === CHOICE.turnsKept;
    const gain = ({ name, saving, load }: Prospect): number =>
      this.forgone[name] + Math.max(saving, 0) * left - load;
    const repaid = isWarm ? this.prospects(shape, lanes).filter((each) => gain(each) > 0) : [];
    if (repaid.length > 0) return minBy(repaid, (each) => -gain(each)).name;
    return this.ready().find((name) => lanes[name].rest <= 0) ?? leader;
  }

  /** Notes a turn in which `runner` did so many multiplications. */
  record(shape: Shape, runner: BackendName, done: number, milliseconds: number): void {
    const lanes = this.lanesOf(shape);
    const lane = lanes[runner];
    if (lane.paces.push(milliseconds / done) > CHOICE.turnsKept) lane.paces.shift();
    for (const name of this.ready()) lanes[name].rest -= milliseconds;
    lane.rest = CHOICE.patience * paceOf(lane) * done;
    // A guess may be too gloomy for this machine, so long work loads an engine in any case.
    const least = paceOf(lanes[this.leaderOf(lanes)]) / CHOICE.patience;
    for (const { name, saving } of this.prospects(shape, lanes))
      this.forgone[name] += Math.max(saving, least) * done;
  }

  /** WASM's pace, which neither the data nor the cores change, shows how this machine differs from the guesses. */
  private prospects(shape: Shape, lanes: Lanes): Prospect[] {
    const leader = this.leaderOf(lanes);
    const pace = paceOf(lanes[leader]);
    const slowness = leader === "wasm" ? pace / guessedPace(leader, shape) : 1;
    return this.engines("unloaded").map((name) => ({
      name,
      saving: pace - slowness * guessedPace(name, shape),
      load: slowness * GUESSES[name].load,
    }));
  }

  private leaderOf(lanes: Lanes): BackendName {
    return minBy(this.ready(), (name) => paceOf(lanes[name]));
  }

  private engines(readiness: Readiness): EngineName[] {
    return ENGINES.filter((name) => this.readiness(name) === readiness);
  }

  private ready(): BackendName[] {
    return ["loop", ...this.engines("loaded")];
  }

  private lanesOf(shape: Shape): Lanes {
    const key = classOf(shape);
    const lanes = this.classes.get(key) ?? firstLanes(shape);
    this.classes.set(key, lanes);
    return lanes;
  }
}
