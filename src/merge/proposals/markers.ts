import { LABEL } from "../conflicts.js";
import type { Hunk, Lines } from "../hunks.js";
import { sharedEnds } from "./edits.js";

const OPEN = `<<<<<<< ${LABEL.target}`;
const DIVIDE = "=======";
const CLOSE = `>>>>>>> ${LABEL.change}`;

/** Whether any line is a conflict marker of ours. After a rename, git adds a path to the label. */
export function holdsMarkers(lines: Lines): boolean {
  return lines.some((line) => line.startsWith(OPEN) || line.startsWith(CLOSE));
}

/** The hunk as git would leave it: both sides between markers, and the ends they share outside. */
export function withMarkers({ target, change }: Hunk, lineEnd: string): Lines {
  const { head, tail } = sharedEnds(target, change);
  const inside = (side: Lines): Lines =>
    side
      .slice(head, side.length - tail)
      .map((line) => (line.endsWith("\n") ? line : line + lineEnd));
  return [
    ...target.slice(0, head),
    OPEN + lineEnd,
    ...inside(target),
    DIVIDE + lineEnd,
    ...inside(change),
    CLOSE + lineEnd,
    ...target.slice(target.length - tail),
  ];
}
