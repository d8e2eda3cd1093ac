import type { Random } from "../chaos/random.js";

/** How the bot comes to run in a life: as a server, or in runs of a workflow. */
export interface Host {
  /** The times that can pass between two rounds, in milliseconds. */
  readonly pausesMs: readonly [number, ...number[]];
  /** Passes, or runs. */
  readonly count: number;
  /** The errors of the bot's that are not GitHub's doing. */
  readonly crashes: string[];
  /** Until the bot has nothing left to do. */
  settle(): Promise<void>;
  /** The bot hears of nothing until `catchUp`. Gives the story's words for that. */
  fallBehind(isDown: boolean): Promise<string>;
  catchUp(isDown: boolean, random: Random): Promise<void>;
  /** The pull requests of the passes since the last call, where the host can tell. */
  takePasses(repository: string): number[] | undefined;
  close(): Promise<void>;
}
