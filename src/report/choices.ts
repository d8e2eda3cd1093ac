import { SIDES, type Side } from "../config/choices.js";
import { formatCommand } from "../config/commands.js";
import type { Chosen } from "../merge/choices.js";
import type { ConflictOutcome, FileReport } from "../state/outcome.js";
import { groupBy } from "./group-by.js";
import { bullets, code, listed, paragraphs } from "./markdown.js";

// The words say whose lines stay, since few remember which side git calls "ours".

const RESULTS: Record<Side, string> = {
  theirs: "takes this pull request's lines where they conflict",
  ours: "keeps the branch's lines where they conflict",
  both: "keeps both sides' lines",
  without: "leaves out the files that conflict",
};
const CHOSEN_SHOWN = 50;

export const NO_CODE_LEFT = "Only tests, docs or a changelog are left of the change.";

/** One target's conflict. */
export interface Conflicted {
  target: string;
  files: FileReport[];
}

/** The sides that the bot has tried, once for all the targets on which they give the same. */
export function renderOffers(conflicts: { target: string; outcome: ConflictOutcome }[]): string[] {
  const all = conflicts.flatMap(({ target, outcome: { offers = [], paths, pathCount } }) => {
    // A path that is shown with escapes, or cut short, would match no file.
    const named = pathCount === 1 ? paths.filter((path) => !/\\[xu][0-9a-f]{2}|…$/.test(path)) : [];
    return offers.map((offer) => ({ ...offer, target, paths: named }));
  });
  return groupBy(all, ({ target, ...offer }) => offer).map((same) => {
    const [{ side, paths, missingNames, leavesNoCode }] = same;
    const targets = same.map(({ target }) => target);
    const typed = formatCommand({
      kind: "backport",
      targets,
      draft: false,
      prerequisites: [],
      choices: [{ side, paths }],
    });
    return [
      `${code(typed)} ${RESULTS[side]}.`,
      missingNames &&
        `⚠️ The result uses ${listed(missingNames.map(code))}, which the branch lacks.`,
      leavesNoCode && `⚠️ ${NO_CODE_LEFT}`,
    ]
      .filter(Boolean)
      .join(" ");
  });
}

export function renderChosen(chosen: Chosen, target: string): string {
  const phrases: Record<Side, string> = {
    ours: `where they conflict, ${code(target)} keeps its own lines`,
    theirs: `where they conflict, the change replaces the lines of ${code(target)}`,
    both: `where they conflict, both sides are kept, that of ${code(target)} first`,
    without: `left as ${code(target)} has it`,
  };
  const items = SIDES.flatMap((side) => {
    const paths = [...chosen].filter(([, one]) => one === side).map(([path]) => code(path));
    return paths.length > 0
      ? `${listed(paths, CHOSEN_SHOWN)}: ${phrases[side]} (\`--${side}\`).`
      : [];
  });
  return paragraphs("**This is not a clean cherry-pick. A maintainer chose:**", bullets(items));
}
