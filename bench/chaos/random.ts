import { createHash } from "node:crypto";

/** Numbers that depend on the seed and the purpose alone. */
export class Random {
  readonly #seed: string;
  #drawn = 0;

  constructor(seed: number, purpose: string) {
    this.#seed = `${seed} ${purpose}`;
  }

  /** From 0 up to, but not including, `limit`. */
  below(limit: number): number {
    const digest = createHash("sha1")
      .update(`${this.#seed} ${this.#drawn++}`)
      .digest();
    return digest.readUInt32BE() % limit;
  }

  chance(percent: number): boolean {
    return this.below(100) < percent;
  }

  oneOf<T>(choices: readonly [T, ...T[]]): T {
    return choices[this.below(choices.length)] ?? choices[0];
  }
}
