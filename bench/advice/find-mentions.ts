import { readGitLines } from "../../src/tools/demo/git.js";
import { answersFrom, readLog } from "../support/branch-log.js";
import type { Change, MainLine } from "./main-line.js";

// None of the bot's code is used here, since these answers judge it.

/** A change on the default branch that the release branch received by a pick. */
export interface Picked {
  change: Change;
  /** When the pick was committed. */
  seconds: number;
}

/** A later commit of the default branch that names picked changes, in whatever words. */
export interface Mention {
  branch: string;
  change: Change;
  named: Picked[];
  /** Whether the maintainers picked it too. */
  wasPicked: boolean;
  isRevert: boolean;
}

const ANY_ID = /\b[0-9a-f]{7,40}\b/gi;
const ANY_NUMBER = /(?<=#|\bpulls?\/|\bgh-|\b(?:pr|pull request)\s?)\d+/gi;

export async function findMentions(
  path: string,
  main: MainLine,
  branch: { name: string; tip: string },
): Promise<Mention[]> {
  const mainTip = main.landings.at(-1)?.id ?? "";
  const log = [...(await readLog(path, [branch.tip, `^${mainTip}`])).values()];
  const secondsOf = new Map(log.map(({ id, seconds }) => [id, seconds]));
  const answerFor = answersFrom(log);
  const sinceCut = await readGitLines(path, ["rev-list", mainTip, `^${branch.tip}`, "--"]);
  const changes = sinceCut.flatMap((id) => main.changes.get(id) ?? []);

  const picked = changes.flatMap((change): Picked[] => {
    const seconds = secondsOf.get(answerFor(change)?.maintainer ?? "");
    return seconds === undefined ? [] : [{ change, seconds }];
  });
  const pickedIds = new Set(picked.map(({ change }) => change.id));
  // Nobody could have picked what landed after the branch's last commit.
  const end = log[0]?.seconds ?? 0;

  return changes.flatMap((change) => {
    const wasPicked = pickedIds.has(change.id);
    if (!wasPicked && change.landing.seconds > end) return [];
    const named = namedBy(change, picked);
    const isRevert = named.some((each) =>
      change.reverts.some((id) => each.change.id.startsWith(id)),
    );
    return named.length > 0 ? [{ branch: branch.name, change, named, wasPicked, isRevert }] : [];
  });
}

function namedBy({ message, landing }: Change, picked: Picked[]): Picked[] {
  const ids = message.toLowerCase().match(ANY_ID) ?? [];
  const numbers = (message.match(ANY_NUMBER) ?? []).map(Number);
  return picked.filter(
    ({ change }) =>
      change.landing.position < landing.position &&
      (ids.some((id) => change.id.startsWith(id) || change.landing.id.startsWith(id)) ||
        numbers.some((number) => number === change.landing.number)),
  );
}
