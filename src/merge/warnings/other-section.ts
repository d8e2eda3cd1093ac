import type { Format } from "./format.js";
import { byPlace, hasWords, type Line, linesWithout, sourceEdits } from "./lines.js";
import { SEPARATOR } from "./outline.js";
import type { Sign, Versions } from "./warning.js";

/** The pick adds or removes a line in one function or section, and the source does so in another. */
export function findOtherSection(file: Versions<Line[]>, format: Format): Sign | undefined {
  const { target, result, changes } = file;
  const source = sourceEdits(file, byPlace);
  const namesIn = (lines: Line[]) => new Set(lines.map(({ opens }) => opens));
  const [onTarget, onSource] = [namesIn(target), namesIn(changes.flatMap(({ before }) => before))];
  // A function that each branch calls by a name of its own is still the same function.
  const isRenamed = (from: string, to: string): boolean => {
    const [old, current] = [from.split(SEPARATOR), to.split(SEPARATOR)];
    const isSame = (name: string, depth: number): boolean =>
      name === current[depth] || (!onTarget.has(name) && !onSource.has(current[depth]));
    return (
      format === "code" &&
      from !== "" &&
      to !== "" &&
      old.length === current.length &&
      old.every(isSame)
    );
  };
  const findStray = (picked: Line[], wanted: Line[]): Line | undefined => {
    const missed = new Map(
      linesWithout(wanted, picked, byPlace).map(({ text, section }) => [text, section]),
    );
    return linesWithout(picked, wanted, byPlace).find((line) => {
      const meant = missed.get(line.text);
      return meant !== undefined && hasWords(line) && !isRenamed(meant, line.section);
    });
  };

  const added = findStray(linesWithout(result, target, byPlace), source.added);
  const stray = added ?? findStray(linesWithout(target, result, byPlace), source.removed);
  if (!stray) return undefined;
  // A removed line has no place in the result, so its section stands for it.
  const place = added ?? result.find(({ section }) => section === stray.section);
  const detail = stray.section.split(SEPARATOR).slice(-2).join(SEPARATOR);
  return { kind: "other-section", index: place?.index ?? 0, detail };
}
