import type { PickWarning } from "../../src/merge/warnings/warning.js";
import { share } from "../support/figures.js";

/** A clean backport's warnings, and whether the maintainers committed exactly git's pick. */
export interface Warned {
  cautions: PickWarning[];
  isMaintainersTree: boolean;
}

export type WarningSummary = Record<
  "same" | "different",
  { cases: number; warned: number; heldBack: number }
>;

export function summariseWarnings(results: Warned[]): WarningSummary {
  const count = (isSame: boolean) => {
    const cases = results.filter(({ isMaintainersTree }) => isMaintainersTree === isSame);
    return {
      cases: cases.length,
      warned: cases.filter(({ cautions }) => cautions.length > 0).length,
      heldBack: cases.filter(({ cautions }) => cautions.some(({ holdsBack }) => holdsBack)).length,
    };
  };
  return { same: count(true), different: count(false) };
}

export function renderWarnings({ same, different }: WarningSummary): string[] {
  const line = (what: string, { cases, warned, heldBack }: typeof same): string =>
    `Warnings where the maintainers committed ${what}: ${share(warned, cases)}. Held back: ${heldBack}.`;
  return [line("git's pick", same), line("something else", different)];
}
