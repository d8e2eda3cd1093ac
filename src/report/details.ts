import type { ConflictOutcome } from "../state/outcome.js";
import type { Row } from "../state/status.js";
import { awaitedBy, commandOf, waysPast } from "./advice.js";
import { type Conflicted, renderOffers } from "./choices.js";
import { renderExcerpt } from "./excerpt.js";
import { describeSibling, renderFiles } from "./files.js";
import { groupBy } from "./group-by.js";
import { renderManual } from "./manual.js";
import { bullets, code, folded, listed, paragraphs } from "./markdown.js";

// What stands below the table.

const EXCERPTS_SHOWN = 2;

type Conflict = Conflicted & { outcome: ConflictOutcome };

export function renderRefusalDetails(
  { target, outcome }: Row,
  repositoryUrl: string,
): string | undefined {
  if (outcome.kind !== "refused" || !outcome.recipe) return undefined;
  return folded([target], "the commands", renderManual(outcome.recipe, target, repositoryUrl));
}

/** The conflict, and then all else folded. Targets that stop at the same commit, in the same files, share a section. */
export function renderConflicts(conflicts: Conflict[], repositoryUrl: string): string[] {
  const groups = groupBy(conflicts, ({ outcome, files }) => {
    const { commit, recipe, sibling, fileCount, unsettled } = outcome;
    const kinds = files.map(({ hunks, hunkCount, ...file }) => file);
    return [commit.id, recipe.pick, sibling, fileCount, unsettled, kinds];
  });
  return groups.flatMap((group) => {
    const [first, ...others] = group;
    const { target, outcome } = first;
    const { commit, fileCount, recipe, sibling } = outcome;
    const names = listed(others.map((other) => code(other.target)));
    const body = paragraphs(
      renderOtherWays(group),
      `Git stops at ${commit.id} ${code(commit.subject)}.`,
      sibling && describeSibling(sibling),
      renderFiles(group, fileCount),
      renderManual(recipe, target, repositoryUrl, first.files),
      others.length > 0 && `For ${names}, write that name in place of each ${code(target)}.`,
    );
    const targets = group.map((one) => one.target);
    const excerpt = groups.indexOf(group) < EXCERPTS_SHOWN ? renderExcerpt(first) : [];
    return [
      ...excerpt,
      folded(targets, "other ways, the whole conflict and the steps by hand", body),
    ];
  });
}

function renderOtherWays(conflicts: Conflict[]): string | undefined {
  const ways = conflicts.flatMap(({ target, outcome }) => {
    // While it waits for another backport, the row gives no command.
    const shownAbove = awaitedBy(outcome.cause).length > 0 ? 0 : 1;
    return waysPast(outcome)
      .slice(shownAbove)
      .map((way) => ({ target, way }));
  });
  const commands = groupBy(ways, ({ way }) => way).map(
    (same) =>
      `${commandOf(
        same[0].way,
        same.map(({ target }) => target),
      )} to ${same[0].way.result}.`,
  );
  const offers = renderOffers(conflicts);
  const hasSeveral = conflicts.some(({ outcome }) => outcome.pathCount > 1);
  if (commands.length + offers.length === 0) return undefined;
  return paragraphs(
    "**Or comment one of these:**",
    bullets([...commands, ...offers]),
    offers.length > 0 &&
      hasSeveral &&
      "To choose for one file, write its path after the side. Choices add up.",
  );
}
