import { type BackportOutcome, NO_CAUSE, type Outcome } from "../../state/outcome.js";
import type { Row } from "../../state/status.js";
import type { Backport } from "../evidence/backports.js";
import type { Standing } from "../evidence/inspect.js";
import type { Presence } from "../evidence/presence.js";

/** How a change stands on a branch, whoever has asked for it. */
export interface State {
  kind: "has" | "open" | "lacks" | "offered" | "ruled-out";
  outcome: Outcome;
  /** The pull request that the outcome shows. */
  backport?: Backport | undefined;
}

type Shown = { kind: string; state?: string };

const MISSING_STORED = 100;
const PATHS_STORED = 20;

/**
 * Every front end shows this. `ignored` is the evidence that a maintainer has asked past, and
 * `obstacle` is what rules a backport out. Undefined means that nothing speaks of the change.
 */
export function stateOf(
  standing: Standing,
  ignored: Row["overruled"] = [],
  obstacle?: Outcome,
): State | undefined {
  const presence = isIgnored(standing.presence, ignored) ? undefined : standing.presence;
  const counted = standing.backports.filter(({ trust }) => trust === "own" || trust === "vouched");
  const open = counted.filter(
    (one) => one.state === "open" && !ignored.includes(`open ${one.number}`),
  );
  const closed = counted.find(({ state }) => state === "closed");
  const shown = (kind: State["kind"], backport: Backport | undefined): State | undefined =>
    backport && { kind, backport, outcome: outcomeOf(backport) };

  if (presence?.kind === "on-branch") {
    const { commit, acceptance, backport } = presence;
    const outcome: Outcome =
      standing.awaited.length > 0
        ? { kind: "awaits-reverted", pulls: standing.awaited }
        : { kind: "already-present", commit, acceptedBy: acceptance?.by };
    return shown("has", backport) ?? { kind: "has", outcome };
  }
  if (open.length > 0)
    return shown("open", open.find(({ trust }) => trust === "own") ?? open.at(-1));
  const ruledOut = obstacle && ({ kind: "ruled-out", outcome: obstacle } as const);
  if (obstacle?.kind === "cancelled") return ruledOut;
  const dropped = closed && !ignored.includes(closed.number) ? closed : undefined;
  if (presence?.kind === "partial") {
    const { commit, backport, missing } = presence;
    const edits = { missing: missing.slice(0, MISSING_STORED), missingCount: missing.length };
    return {
      kind: "lacks",
      outcome: { kind: "partial", commit, pull: backport?.number, ...edits },
    };
  }
  if (presence?.kind === "reverted" && !(Date.parse(dropped?.closedAt ?? "") > presence.at)) {
    const { commit, by, backport } = presence;
    const isRevertedAtSource = standing.isRevertedAtSource || undefined;
    return {
      kind: "lacks",
      outcome: { kind: "reverted", commit, by, pull: backport?.number, isRevertedAtSource },
    };
  }
  return (
    shown("lacks", dropped) ??
    ruledOut ??
    shown(
      "offered",
      standing.backports.find(({ trust }) => trust === "equal"),
    )
  );
}

/** The files to name beside an outcome that speaks of what the branch has. */
export function leftOutOf(
  { presence }: Standing,
  outcome: Shown | undefined,
): string[] | undefined {
  const isShown = outcome && showsPresence(outcome) && outcome.kind !== "reverted";
  const paths = isShown && presence.kind !== "absent" ? presence.leftOut : undefined;
  return paths?.length ? paths.slice(0, PATHS_STORED) : undefined;
}

export function showsPresence({ kind, state }: Shown): boolean {
  return state === "merged" || ["already-present", "partial", "reverted"].includes(kind);
}

/** The name under which a row stores a presence that was asked past. */
export function idOf({
  kind,
  commit,
}: Pick<Exclude<Presence, { kind: "absent" }>, "kind" | "commit">): string {
  return `${kind} ${commit}`;
}

/** To ignore evidence can bring a reverted change back, so an unproven row has no say in it. */
export function overruledIn(row: Partial<Row> | undefined): Row["overruled"] {
  return (!row?.isUnproven && row?.overruled) || [];
}

export function isIgnored(presence: Presence, ignored: Row["overruled"]): boolean {
  if (presence.kind === "absent") return false;
  // Version 2 of the comment called a part of a change "on-branch".
  const older = presence.kind === "partial" && idOf({ ...presence, kind: "on-branch" });
  return ignored.some((id) => id === idOf(presence) || id === older);
}

export function outcomeOf(backport: Backport): BackportOutcome {
  const { number: pull, state, isUntouched, facts, marked, lacking } = backport;
  const shown = { kind: "backport", pull, state, byHand: backport.isByHand || undefined } as const;
  if (state !== "open") return { ...shown, warnings: [] };
  const isDraft = backport.isDraft || (facts?.draft?.isLabelled && isUntouched !== false);
  const draft =
    isDraft && facts?.draft ? { cause: NO_CAUSE, unsettled: facts.draft.unsettled } : undefined;
  const hasMarkers = !draft && marked?.length;
  return {
    ...shown,
    draft,
    leavesNoCode: (facts?.leavesNoCode && isUntouched !== false) || undefined,
    marked: hasMarkers ? marked.slice(0, PATHS_STORED) : undefined,
    lacking: lacking?.length ? lacking.slice(0, PATHS_STORED) : undefined,
    warnings: [],
  };
}
