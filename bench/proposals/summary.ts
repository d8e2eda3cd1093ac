import { columns, share } from "../support/figures.js";
import type { Measured } from "./measure.js";

export interface Run {
  name: string;
  results: Measured[];
}

/** Counts only, so that a run on projects that are held back shows none of their cases. */
export function renderSummary(runs: Run[]): string {
  const all = runs.flatMap(({ results }) => results);
  const projects = [...runs, { name: "Total", results: all }].map(({ name, results }) => {
    const identical = results.filter(({ isIdentical }) => isIdentical).length;
    const proposals = results.filter(({ methods }) => methods.length > 0).length;
    return [name, share(identical, proposals), share(identical, results.length)];
  });
  const methods = [...new Set(all.flatMap((result) => result.methods))].sort().map((method) => {
    const uses = ({ methods }: Measured): boolean => methods.includes(method);
    const used = all.filter(uses);
    return [
      method,
      identicalAmong(used),
      identicalAmong(used.filter(({ methods }) => methods.length === 1)),
      runs.filter(({ results }) => results.some(uses)).length,
    ];
  });
  return [
    ...columns([["Identical", "of the proposals", "of the conflicts"], ...projects]),
    "",
    ...columns([["Identical", "where used", "where used alone", "projects"], ...methods]),
  ].join("\n");
}

function identicalAmong(results: Measured[]): string {
  return share(results.filter(({ isIdentical }) => isIdentical).length, results.length);
}
