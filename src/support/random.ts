import { xoroshiro128plusFromState } from "pure-rand/generator/xoroshiro128plus";
import type { RandomGenerator } from "pure-rand/types/RandomGenerator";

/** Folds labels into a seed, so that each use of one seed gets an unrelated stream. */
export function deriveSeed(seed: number, ...labels: readonly (string | number)[]): number {
  let hash = 0x811c9dc5;
  for (const character of [seed, ...labels].join("/")) {
    hash = Math.imul(hash ^ character.charCodeAt(0), 0x01000193);
    hash ^= hash >>> 15;
  }
  hash = Math.imul(hash ^ (hash >>> 16), 0x85ebca6b);
  hash = Math.imul(hash ^ (hash >>> 13), 0xc2b2ae35);
  return (hash ^ (hash >>> 16)) >>> 0;
}

export class Random {
  private readonly generator: RandomGenerator;

  constructor(seed: number, ...labels: readonly (string | number)[]) {
    const state = [0, 1, 2, 3].map((word) => deriveSeed(seed, ...labels, word) | 0);
    this.generator = xoroshiro128plusFromState(state);
  }

  /** Strictly between the two ends. */
  uniform(low = 0, high = 1): number {
    return low + ((high - low) * ((this.generator.next() >>> 0) + 0.5)) / 2 ** 32;
  }

  /** From 0 to count - 1. */
  integer(count: number): number {
    return Math.floor(this.uniform(0, count));
  }

  pick<T>(items: readonly T[]): T {
    return items[this.integer(items.length)];
  }

  normal(mean = 0, sd = 1): number {
    const radius = Math.sqrt(-2 * Math.log(this.uniform()));
    return mean + sd * radius * Math.cos(2 * Math.PI * this.uniform());
  }

  /** Uniform on the simplex. */
  simplex(size: number): number[] {
    const draws = Array.from({ length: size }, () => -Math.log(this.uniform()));
    const total = draws.reduce((a, b) => a + b);
    return draws.map((draw) => draw / total);
  }

  /** An index, drawn in proportion to `masses`. */
  weighted(masses: ArrayLike<number>): number {
    let total = 0;
    for (let i = 0; i < masses.length; i++) total += masses[i];
    let rest = this.uniform(0, total);
    for (let i = 0; i < masses.length; i++) if ((rest -= masses[i]) <= 0) return i;
    return masses.length - 1;
  }

  /** `size` distinct indices below `count`, in random order. */
  sample(count: number, size: number): number[] {
    const moved = new Map<number, number>();
    return Array.from({ length: Math.min(size, count) }, (_, i) => {
      const j = i + this.integer(count - i);
      const drawn = moved.get(j) ?? j;
      moved.set(j, moved.get(i) ?? i);
      return drawn;
    });
  }
}
