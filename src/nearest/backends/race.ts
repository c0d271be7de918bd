/**
 * Chooses among the back ends by timing them on the work itself, so that no probe is wasted. One leads,
 * and now and then another challenges it for a few turns. Only times that were taken side by side are
 * compared, since a shared machine's speed can swing by more than the back ends differ.
 */
import type { BackendName } from "../../support/task";
import { minBy } from "../../support/vector";
import type { EngineName } from "./engines";
import { CHOICE, GUESSES } from "./settings";
import { BACKENDS, multiplications, type Shape } from "./work";

const ENGINES: readonly EngineName[] = ["wasm", "native"];

export type Readiness = "loaded" | "unloaded" | "unavailable";

interface Leader {
  readonly name: BackendName;
  /** Of its latest turns, in milliseconds for a multiplication. */
  readonly paces: number[];
  /** The best of those. */
  pace: number;
}

interface Challenge {
  readonly name: BackendName;
  turns: number;
  /** Milliseconds more than the leader would have taken. */
  lost: number;
}

/** The state of the race on one class of shapes. */
interface Standing {
  leader: Leader;
  challenge?: Challenge;
  /** Milliseconds that the leader runs before each of the others may challenge it. */
  readonly rests: Record<BackendName, number>;
  /** The guessed paces of the engines. */
  readonly guesses: Record<EngineName, number>;
  untried: readonly EngineName[];
}

function guessedPace(name: EngineName, shape: Shape): number {
  const { call, entry, pair, product } = GUESSES[name];
  const { kind, rows, points, dimension } = shape;
  const row = entry * dimension + points * (pair[kind] + product * dimension);
  return (call + 1e-6 * row * rows) / multiplications(shape);
}

/** The loop starts. No guess would do for it: its pace depends on the data. */
function firstStanding(shape: Shape): Standing {
  const rest = CHOICE.patience * CHOICE.turn * CHOICE.challengeTurns;
  return {
    leader: { name: "loop", paces: [], pace: Infinity },
    rests: { loop: rest, wasm: rest, native: rest },
    guesses: { wasm: guessedPace("wasm", shape), native: guessedPace("native", shape) },
    untried: ENGINES,
  };
}

function octave(size: number): number {
  return Math.round(Math.log2(size));
}

/** Shapes within a factor of two share their records. From 16,384 rows on, a call's own cost is nothing. */
function classOf({ kind, rows, points, dimension }: Shape): number {
  const sizes = 1e4 * octave(Math.min(rows, 1 << 14)) + 100 * octave(points) + octave(dimension);
  return kind === "assign" ? sizes : -sizes;
}

/** WASM's pace, which neither the data nor the cores change, shows how this machine differs from the guesses. */
function slownessOf({ leader, guesses }: Standing): number {
  return leader.name === "wasm" ? leader.pace / guesses.wasm : 1;
}

/** What an engine is expected to take off the leader's pace. */
function savingOf(name: EngineName, standing: Standing): number {
  return standing.leader.pace - slownessOf(standing) * standing.guesses[name];
}

export class Race {
  private readonly classes = new Map<number, Standing>();
  /** Milliseconds that each engine would have saved so far, had it been loaded. */
  private readonly forgone: Record<EngineName, number> = { wasm: 0, native: 0 };
  private readonly turnsRun: Record<Shape["kind"], Record<BackendName, number>> = {
    assign: { loop: 0, wasm: 0, native: 0 },
    leading: { loop: 0, wasm: 0, native: 0 },
  };

  constructor(private readonly readiness: (name: EngineName) => Readiness) {}

  /** Who takes the next turn, with so many multiplications left. It may have to be loaded. */
  next(shape: Shape, left: number): BackendName {
    const standing = this.standingOf(shape);
    const { leader, challenge, rests } = standing;
    if (challenge) return challenge.name;
    if (leader.paces.length === 0) return leader.name;
    const isDue = (name: BackendName): boolean =>
      name !== leader.name &&
      rests[name] <= 0 &&
      (name === "loop" || this.readiness(name) === "loaded");
    return this.promising(standing, left) ?? BACKENDS.find(isDue) ?? leader.name;
  }

  /** Notes a turn in which `runner` did so many multiplications. */
  record(shape: Shape, runner: BackendName, done: number, milliseconds: number): void {
    const standing = this.standingOf(shape);
    const isWarm = ++this.turnsRun[shape.kind][runner] > CHOICE.coldTurns;
    if (runner === standing.leader.name) return this.lead(standing, done, milliseconds);
    standing.untried = standing.untried.filter((name) => name !== runner);
    // Calls that overlap may each have started a challenge. The later one stands.
    if (standing.challenge?.name !== runner)
      standing.challenge = { name: runner, turns: 0, lost: 0 };
    const { leader, challenge, rests } = standing;
    const pace = milliseconds / done;
    if (pace < leader.pace) {
      standing.challenge = undefined;
      standing.leader = { name: runner, paces: [pace], pace };
      // A narrow win may be luck, so the rematch comes soon.
      rests[leader.name] = CHOICE.patience * CHOICE.turn * (1 - pace / leader.pace);
    } else if (isWarm) {
      challenge.lost += (pace - leader.pace) * done;
      if (++challenge.turns < CHOICE.challengeTurns) return;
      standing.challenge = undefined;
      rests[runner] = CHOICE.patience * Math.max(challenge.lost, CHOICE.turn);
    }
  }

  private lead(standing: Standing, done: number, milliseconds: number): void {
    const { leader, rests, untried } = standing;
    if (leader.paces.push(milliseconds / done) > CHOICE.turnsKept) leader.paces.shift();
    leader.pace = Math.min(...leader.paces);
    for (const name of BACKENDS) rests[name] -= milliseconds;
    // A guess may be too gloomy for this machine, so long work loads an engine in any case.
    const least = leader.pace / CHOICE.patience;
    for (const name of untried)
      this.forgone[name] += Math.max(savingOf(name, standing), least) * done;
  }

  /** The untried engine that is expected to gain most, if any gains more than its loading costs. */
  private promising(standing: Standing, left: number): EngineName | undefined {
    const isSettled = standing.leader.paces.length === CHOICE.turnsKept;
    const gain = (name: EngineName): number => {
      const readiness = this.readiness(name);
      const saved = Math.max(savingOf(name, standing), 0) * left;
      if (readiness === "loaded") return saved;
      if (readiness === "unavailable" || !isSettled) return 0;
      return this.forgone[name] + saved - slownessOf(standing) * GUESSES[name].load;
    };
    const gainers = standing.untried.filter((name) => gain(name) > 0);
    return gainers.length > 0 ? minBy(gainers, (name) => -gain(name)) : undefined;
  }

  private standingOf(shape: Shape): Standing {
    const key = classOf(shape);
    let standing = this.classes.get(key);
    if (!standing) this.classes.set(key, (standing = firstStanding(shape)));
    return standing;
  }
}
