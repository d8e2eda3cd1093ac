import { type Hunk, isHunk, type Lines, type Segment, type TextConflict } from "../../hunks.js";
import type { HunkProposal, ProposedText } from "../proposal.js";
import { type Dependency, type Manifest, readDependencies, textOf } from "./manifests.js";

/** A line of a manifest. An edit changes its dependency, or marks it as removed. */
export interface Row {
  line: string;
  dependency: Dependency | undefined;
  isRemoved?: true;
}

/** The lines of the merged file, segment by segment, with one side's lines in each hunk. */
export type Rows = Map<Segment, Row[]>;

export function readRows(manifest: Manifest, segments: Segment[], side: keyof Hunk): Rows {
  const linesOf = (segment: Segment): Lines => (isHunk(segment) ? segment[side] : segment);
  const dependencies = readDependencies(manifest, segments.flatMap(linesOf)).values();
  const toRow = (line: string): Row => ({ line, dependency: dependencies.next().value });
  return new Map(segments.map((segment) => [segment, linesOf(segment).map(toRow)]));
}

/** A proposal changes only what it shows, so an edited line outside the hunks becomes a hunk. */
export function toProposals(manifest: Manifest, text: TextConflict, rows: Rows): ProposedText {
  const written = writeRows(manifest, [...rows.values()].flat());
  const linesOf = (row: Row): Lines => written.get(row) ?? [];
  const proposals = new Map<Hunk, HunkProposal>();
  const segments: Segment[] = [];
  const propose = (hunk: Hunk, chosen: Lines): void => {
    segments.push(hunk);
    proposals.set(hunk, { methods: ["dependencies"], chosen });
  };
  for (const [segment, its] of rows) {
    if (isHunk(segment)) propose(segment, its.flatMap(linesOf));
    for (const row of isHunk(segment) ? [] : its) {
      const [old, chosen, last] = [[row.line], linesOf(row), segments.at(-1)];
      if (chosen[0] !== row.line) propose({ base: old, target: old, change: chosen }, chosen);
      else if (last && !isHunk(last)) last.push(row.line);
      else segments.push(old);
    }
  }
  return { text: { ...text, segments }, proposals };
}

function writeRows({ hasCommas }: Manifest, rows: Row[]): Map<Row, Lines> {
  const written = new Map<Row, Lines>();
  let isLast = true;
  for (const row of rows.filter(({ isRemoved }) => !isRemoved).reverse()) {
    const { line, dependency } = row;
    const comma = hasCommas && !isLast ? "," : "";
    written.set(row, [dependency ? textOf(dependency) + comma + dependency.end : line]);
    if (/\S/.test(line)) isLast = /^\s*\}/.test(line);
  }
  return written;
}
