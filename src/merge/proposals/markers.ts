import { LABEL } from "../conflicts.js";
import type { Hunk, Lines } from "../hunks.js";
import { sharedEnds } from "./edits.js";
import { ended, type LineEnd } from "./line-ends.js";

const OPEN = `<<<<<<< ${LABEL.target}`;
const DIVIDE = "=======";
const CLOSE = `>>>>>>> ${LABEL.change}`;

/** A project's attributes can give git's markers another size. */
export function hasUsualMarkers(lines: Lines): boolean {
  return lines.some((line) => line.startsWith(OPEN));
}

/** The hunk as git would leave it: both sides between markers, and the ends they share outside. */
export function withMarkers({ target, change }: Hunk, end: LineEnd): Lines {
  const { head, tail } = sharedEnds(target, change);
  const inside = (side: Lines): Lines => side.slice(head, side.length - tail);
  return [
    ...target.slice(0, head),
    ...ended([OPEN, ...inside(target), DIVIDE, ...inside(change), CLOSE], end),
    ...target.slice(target.length - tail),
  ];
}
