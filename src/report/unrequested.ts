import { formatCommand } from "../config/commands.js";
import type { Advice, ChangeName } from "../state/advice.js";
import type { Row } from "../state/status.js";
import { command } from "./advice.js";
import { groupBy } from "./group-by.js";
import { code, listed, paragraphs } from "./markdown.js";

// What to say of the backports that nobody has asked for.

type Quote = (text: string) => string;

export const BY_HAND =
  "The configuration allows no such backport, so pick it by hand if it is needed.";

/** One sentence. `quote` marks the branches' names. */
export function describeAdvice(
  { kind, target, of, branch = "", with: between }: Advice,
  quote: Quote = code,
): string {
  const [name, earlier] = [quote(target), of === undefined ? "" : nameOf(of)];
  switch (kind) {
    case "follow-up":
      return `This mends ${between ? `${listed(between.map(nameOf))}, which in turn ${between.length > 1 ? "mend" : "mends"} ${earlier}. ${name} has only ${earlier}` : `${earlier}, which ${name} has`}.`;
    case "revert":
      return `This reverts ${earlier}, which ${name} has.`;
    case "skipped":
      return `This goes to ${quote(branch)}, but the newer ${name} lacks it, so an upgrade would undo it.`;
    case "forward-port":
      return `This was made on ${quote(branch)}, and ${name} lacks it.`;
  }
}

/** For advice that has the same pull requests in between. */
export function commandFor(advice: [Advice, ...Advice[]]): string {
  const targets = advice.map(({ target }) => target);
  return formatCommand({
    kind: "backport",
    targets,
    prerequisites: advice[0].with ?? [],
    draft: false,
  });
}

/** A paragraph for each command, and how to say no. */
export function renderAdvice(advice: Advice[]): string {
  const groups = groupBy(advice, (one) => one.with);
  const dismissal = formatCommand({ kind: "cancel", targets: advice.map(({ target }) => target) });
  return paragraphs(
    ...groups.map(
      (group) =>
        `**Comment ${code(commandFor(group))} to backport this too.** ${group.map((one) => describeAdvice(one)).join(" ")}`,
    ),
    advice.length > 0 && `If it is not needed, comment ${code(dismissal)}.`,
  );
}

export function describeFollowUps({
  target,
  outcome,
  followUps,
}: Pick<Row, "target" | "outcome" | "followUps">): string | undefined {
  if (!followUps) return undefined;
  const held =
    outcome.kind === "conflict"
      ? outcome.included
      : (outcome.kind === "backport" && outcome.included) || [];
  const pulls = followUps.filter((name) => typeof name === "number");
  const news = `${listed(followUps.map(nameOf))} ${followUps.length > 1 ? "mend" : "mends"} this change.`;
  const isByHand = outcome.kind === "backport" && outcome.byHand;
  if (pulls.length === 0 || isByHand) return `${news} The branch will need that too.`;
  return `${news} Comment ${command(
    [target],
    [...held, ...pulls].sort((a, b) => a - b),
  )} to backport them together.`;
}

function nameOf(change: ChangeName): string {
  return typeof change === "number" ? `#${change}` : change;
}
