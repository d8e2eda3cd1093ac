import type { Sides } from "../survey.js";

/** A text file in conflict. The base is empty where both sides added the file. */
export interface Question extends Sides<Buffer> {
  path: string;
}

export interface Failure {
  kind: "not-started" | "timed-out" | "failed" | "unusable";
  /** Our own words, which follow the resolver's name in a sentence. Safe to log. */
  reason: string;
  /** The last line of its standard error. It may quote the file, so only `doctor` shows it. */
  lastError?: string;
}

export type Answer = { kind: "resolved"; content: Buffer } | Failure;

/** The operator's program for conflicts that the built-in methods leave. */
export interface Resolver {
  /** The program's base name. Its arguments may hold a key, and are never shown. */
  name: string;
  resolve(question: Question): Promise<Answer>;
}
