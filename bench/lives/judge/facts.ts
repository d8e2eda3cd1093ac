import type { Row } from "../../../src/state/status.js";
import { statusRows } from "../../../src/tools/demo/observe.js";
import type { Pull } from "../../../src/tools/sandbox/index.js";
import type { EditState } from "../edits.js";
import { lineOf } from "../edits.js";
import { type Change, type Model, type Request, TARGETS } from "../model.js";

/** One change on one target: what git and the story show, beside what the bot says. */
export interface Facts {
  change: Change;
  target: string;
  request: Request;
  /** Of each edit, on the target's tip. */
  states: EditState[];
  /** Markers count as a part. */
  share: "whole" | "part" | "none";
  /**
   * Whether a `/backport done` stands, nothing that it accepted is gone, and no markers have come since. "either" where the
   * target moved before the bot heard the command, and the answer depends on the tip that counts,
   * or where it has lost something since, which may be what solved the problem, or has got the faulty line back.
   */
  acceptance: "holds" | "none" | "either";
  /** The bot's open backports. */
  open: Pull[];
  row: Row | undefined;
}

export function readFacts(model: Model): Promise<Facts[]> {
  return Promise.all(
    model.changes.flatMap((change) => {
      const rows = statusRows(change.pull);
      return TARGETS.map((target) => factsOf(model, change, target, rows));
    }),
  );
}

export function isDone(row: Row | undefined): boolean {
  const outcome = row?.outcome;
  if (outcome?.kind === "backport") return outcome.state === "merged";
  return outcome?.kind === "already-present";
}

async function factsOf(model: Model, change: Change, target: string, rows: Row[]): Promise<Facts> {
  const request = model.request(change, target);
  const states = await model.states(target, change);
  const all = (wanted: EditState): boolean => states.every((state) => state === wanted);
  const keeps = async (tip: string): Promise<boolean> =>
    (await model.states(tip, change)).every(
      (was, at) => states[at] === was || (was !== "there" && states[at] !== "marked"),
    );
  const kept = await Promise.all(request.isAccepted ? request.acceptedTips.map(keeps) : []);
  const isBack = await Promise.all(
    (request.isAccepted ? request.acceptedTips : []).map((tip) =>
      hasOldLineAgain(model, change, tip, target),
    ),
  );
  const isInDoubt =
    isBack.includes(true) ||
    kept.includes(false) ||
    (model.lostAt.get(target) ?? -1) > request.acceptedAt;
  return {
    ...{ change, target, request, states },
    share: all("there") ? "whole" : all("absent") ? "none" : "part",
    acceptance: !kept.includes(true) ? "none" : isInDoubt ? "either" : "holds",
    open: model.backportsOf(change, target).filter(({ state }) => state === "open"),
    row: rows.find((row) => row.target === target),
  };
}

/** Whether a line that the change mends has come to read as it did before the change. */
async function hasOldLineAgain(
  model: Model,
  { edits, pull }: Change,
  then: string,
  now: string,
): Promise<boolean> {
  const before = await model.parentOf(pull.landed?.[0] ?? pull.mergeCommit ?? "");
  for (const edit of edits) {
    const lines = [before, then, now].map(async (commit) =>
      lineOf(await model.text(commit, edit.file), edit),
    );
    const [old, accepted, current] = await Promise.all(lines);
    if (current === old && accepted !== old) return true;
  }
  return false;
}
