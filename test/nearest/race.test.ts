import { describe, expect, it } from "vitest";
import { Race } from "../../src/nearest/backends/race";
import { CHOICE, GUESSES } from "../../src/nearest/backends/settings";
import type { BackendName } from "../../src/support/task";

type Paces = Partial<Record<BackendName, number>>;

/**
 * A made-up machine and its clock. Paces are in nanoseconds a multiplication. A back end without one
 * fails to load. Every other `spell` of so many turns, the machine has half its speed.
 */
function machine(paces: Paces, slowness = 1, spell = Infinity) {
  const tried = new Set<BackendName>();
  const race = new Race((name) => {
    if (!tried.has(name)) return "unloaded";
    return name in paces ? "loaded" : "unavailable";
  });
  const turns = { loop: 0, wasm: 0, native: 0 };
  const loadOf = (name: BackendName): number =>
    name === "loop" || tried.has(name) || !(name in paces) ? 0 : slowness * GUESSES[name].load;
  const timeOf = (name: BackendName, work: number): number => 1e-6 * slowness * paces[name]! * work;
  return {
    tried,
    /** The time that the calls take, over that on the best single back end. */
    excess(rows: number, calls = 1): number {
      const shape = { kind: "assign", rows, points: 100, dimension: 50 } as const;
      const names = Object.keys(paces) as BackendName[];
      const best = Math.min(
        ...names.map((name) => loadOf(name) + timeOf(name, 5e3 * rows * calls)),
      );
      let [clock, turn] = [0, 0];
      for (let call = 0; call < calls; call++) {
        for (let left = 5e3 * rows; left > 0;) {
          const name = race.next(shape, left);
          clock += loadOf(name);
          if (name !== "loop") tried.add(name);
          if (!(name in paces)) continue;
          // The first turns run uncompiled, and another program takes a share of every fifth.
          const drag = ++turns[name] <= 2 ? 5 : turns[name] % 5 === 0 ? 1.3 : 1;
          const done = Math.min(left, CHOICE.turn / (drag * timeOf(name, 1)));
          // A slow spell would slow the best back end too, so the race sees it and the clock does not.
          const swing = 1 + (Math.floor(turn++ / spell) % 2);
          race.record(shape, name, done, swing * drag * timeOf(name, done));
          clock += drag * timeOf(name, done);
          left -= done;
        }
      }
      return clock / best;
    },
  };
}

const USUAL = { loop: 1, wasm: 0.14, native: 0.11 };

describe("the automatic choice, on made-up machines", () => {
  it("loads nothing for work that ends sooner than a load", () => {
    const { excess, tried } = machine(USUAL);
    excess(10_000);
    expect(tried.size).toBe(0);
  });

  it("loads nothing where the loop is quicker than its shape suggests", () => {
    const { excess, tried } = machine({ ...USUAL, loop: 0.05 });
    expect(excess(3e6)).toBeLessThan(1.1);
    expect(tried.size).toBe(0);
  });

  it.each<[string, Paces, number, number]>([
    ["like the one that was measured", USUAL, 1, 5e5],
    ["with work enough to repay native", USUAL, 1, 5e7],
    ["five times slower", USUAL, 5, 1e6],
    ["three times faster", USUAL, 1 / 3, 3e6],
    ["without native", { loop: 1, wasm: 0.14 }, 1, 5e7],
    ["without any tensors", { loop: 1 }, 1, 1e6],
    ["with many cores for native", { ...USUAL, native: 0.02 }, 1, 5e7],
    ["where native is slow", { ...USUAL, native: 0.6 }, 1, 5e7],
    ["where tensors are slower than the loop", { loop: 1, wasm: 3, native: 2 }, 1, 5e6],
  ])("is within a fifth of the best on one %s", (_, paces, slowness, rows) => {
    expect(machine(paces, slowness).excess(rows)).toBeLessThan(1.2);
  });

  it("finds an engine that is far quicker than was guessed, in long work", () => {
    expect(machine({ loop: 0.1, wasm: 0.01 }).excess(1e9)).toBeLessThan(1.2);
  });

  it("is not misled by slow spells, in which an older time of a slower back end looks better", () => {
    const paces = { loop: 1, wasm: 0.55 };
    const steady = machine(paces).excess(5e6);
    expect(machine(paces, 1, 17).excess(5e6)).toBeLessThan(1.02 * steady);
  });

  it("lets many small calls repay a load together", () => {
    expect(machine(USUAL).excess(1000, 2000)).toBeLessThan(1.2);
  });

  it("goes back to the loop when the data come to suit it", () => {
    const paces = { loop: 1, wasm: 0.14 };
    const { excess } = machine(paces);
    excess(1e6);
    paces.loop = 0.03;
    expect(excess(1e7)).toBeLessThan(1.2);
  });
});
