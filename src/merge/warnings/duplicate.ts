import { countsOf } from "../coverage/bags.js";
import { editsBetween } from "../proposals/edits.js";
import { namesDefinedBy } from "./definitions.js";
import { type Format, isProse } from "./format.js";
import { byPlace, byText, hasWords, type Line } from "./lines.js";
import type { Sign, Versions } from "./warning.js";

/** Fewer lines than this are a duplicate only if they are new to their function or section. */
const BLOCK_LINES = 3;
/** This many in a row are a duplicate, whatever else their edit adds. */
const LONG_BLOCK_LINES = 6;
/** The branch's copy of a block may differ in the rest. */
const SHARED_LINES = 0.75;

/** Both branches added the same thing in different places, so the result has it twice. */
export function findDuplicate(file: Versions<Line[]>, format: Format): Sign | undefined {
  return findSecondDefinition(file, format) ?? findSecondBlock(file, format);
}

function findSecondDefinition(file: Versions<Line[]>, format: Format): Sign | undefined {
  const repeatsIn = (lines: Line[]) => {
    const seen = new Set<string>();
    return lines.flatMap((line) =>
      namesDefinedBy(line, format).flatMap((name) => {
        const isRepeat = seen.has(`${line.parent} ${name}`);
        seen.add(`${line.parent} ${name}`);
        return isRepeat ? { key: `${line.section}\n${name}`, index: line.index, name } : [];
      }),
    );
  };
  // What a branch repeats by itself may be repeated, as overloads and the items of a list are.
  const sides = [file.target, ...file.changes.map(({ after }) => after)];
  const allowed = new Set(sides.flatMap(repeatsIn).map(({ key }) => key));
  const second = repeatsIn(file.result).find(({ key }) => !allowed.has(key));
  return second && { kind: "duplicate", index: second.index, detail: second.name };
}

function findSecondBlock(
  { target, result, changes }: Versions<Line[]>,
  format: Format,
): Sign | undefined {
  /** Whether the result has a line more often than any branch, none of which has more than `most`. */
  const doubled = (keyOf: (line: Line) => string, most: number) => {
    const versions = [result, target, ...changes.map(({ after }) => after)];
    const counts = versions.map((lines) => countsOf(lines.map(keyOf)));
    return (line: Line): boolean => {
      const [merged = 0, ...sides] = counts.map((count) => count.get(keyOf(line)) ?? 0);
      return merged > 1 && sides.every((side) => side < merged && side <= most);
    };
  };
  const [inBlock, alone] = [
    doubled(byText, Infinity),
    doubled(isProse(format) ? byText : byPlace, 1),
  ];
  let run: Line[] = [];
  for (const line of result.filter(hasWords)) {
    run = inBlock(line) ? [...run, line] : [];
    if (run[0] && run.length === LONG_BLOCK_LINES) return signAt(run[0]);
  }
  let shift = 0;
  for (const { start, end, added } of editsBetween(target.map(byText), result.map(byText))) {
    const lines = result.slice(start + shift, start + shift + added.length).filter(hasWords);
    shift += added.length - (end - start);
    const isBlock = lines.length >= BLOCK_LINES;
    // Two lines that were each replaced by the same words are no second copy.
    if (!isBlock && end > start) continue;
    const copies = lines.filter(isBlock ? inBlock : alone);
    if (copies[0] && copies.length >= SHARED_LINES * lines.length) return signAt(copies[0]);
  }
  return undefined;
}

function signAt({ index, text }: Line): Sign {
  return { kind: "duplicate", index, detail: text };
}
