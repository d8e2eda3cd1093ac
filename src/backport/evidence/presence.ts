import { isAncestor } from "../../github/commits.js";
import { essential } from "../../merge/ancillary.js";
import { coverage, type Finding } from "../../merge/coverage/coverage.js";
import type { Edit } from "../../merge/coverage/edits.js";
import { filesWithMarkers, findMarkers } from "../../merge/markers.js";
import { originsOf } from "../../merge/message.js";
import { isSame, type Sha } from "../../merge/objects.js";
import { entryAt, filesOf } from "../../merge/trees.js";
import type { MissingEdit, Outcome } from "../../state/outcome.js";
import type { Row } from "../../state/status.js";
import { orNothing } from "../common/best-effort.js";
import { pickOptionsOf, preparePick } from "../pick/prepare.js";
import { type Acceptance, type Confirmed, confirm, type Search } from "./arrivals.js";
import type { Backport, EvidenceContext } from "./backports.js";
import { candidateOf, findInOlderHistory, listCandidates, readCandidates } from "./candidates.js";
import {
  brings,
  type EditStatus,
  type Evidence,
  leftATrace,
  originOf,
  statusOf,
} from "./edit-status.js";
import { findLostBeforeRework, type Reworked } from "./later-versions.js";
import { findRevert, findRevertByContent, isRevert } from "./reverts.js";
import { findSuperseded } from "./superseded.js";

/** Whether a branch has a change. `commit` brought it, and `at` is the time of the latest news. */
export type Presence =
  | { kind: "absent" }
  | (Seen & { kind: "on-branch"; hasChosenOmission?: boolean })
  | (Seen & { kind: "partial"; missing: MissingEdit[] })
  | (Seen & { kind: "reverted"; commit: Sha; by?: Sha | undefined });

interface Seen {
  commit?: Sha | undefined;
  backport?: Backport | undefined;
  at: number;
  /** What the branch calls the change's essential files. */
  paths?: string[];
  /** The files that lack a part of the change, where that holds nothing back. */
  leftOut?: string[];
  acceptance?: Confirmed["acceptance"];
  /** Whether the branch's log lacks `commit`, as after a force push or in a stale read. */
  isUnlisted?: boolean;
}

/** What is known of a branch from earlier. */
export interface Known {
  reported?: Row | undefined;
  acceptance?: Acceptance | undefined;
}

const ABSENT = { kind: "absent" } as const;

/** History names the commits that brought the change. Content says what they brought, and what is left. */
export async function findPresence(
  context: EvidenceContext,
  search: Search,
  merged: Backport[],
  { reported, acceptance }: Known,
): Promise<Presence> {
  const { repo, sought, names, log } = search;
  const wasThere =
    reported !== undefined && !reported.isUnproven && isByContentAlone(reported.outcome);
  const listed = listCandidates(repo, names, merged, log);
  const isStated = merged.length > 0 || listed.some(({ link }) => link === "stated");
  const older = isStated ? [] : await findInOlderHistory(repo, sought.commits, log);
  const ids = listed.flatMap(({ entries }) => entries.map(({ id }) => id));
  const hasRevert = findRevert(repo, log.entries, { ids, pulls: [], subjects: [] });
  const wasReported =
    reported && ["already-present", "partial", "reverted"].includes(reported.outcome.kind);
  const isNamed = isStated || older.length > 0 || hasRevert || wasReported || acceptance;
  // Most requests are for a branch that plainly lacks the change, and need no further read.
  if (!isNamed && (listed.length === 0 || (await orNothing(lacksAll(context, search))) !== false))
    return (await orNothing(findByContent(context, search))) ?? ABSENT;

  const candidates = [
    ...merged.map(candidateOf),
    ...older,
    ...(await readCandidates(repo, listed)),
  ];
  const confirmed = await confirm(search, candidates, acceptance);
  const [newest] = confirmed;
  // Where the source's commits are unknown, a maintainer's word is all there is.
  if (sought.commits.length === 0)
    return newest ? { ...seenIn(search, newest), ...byWord(newest) } : ABSENT;
  const found = newest || wasThere ? await judge(context, search, confirmed, wasThere) : ABSENT;
  if (found.kind === "on-branch") return found;
  if (found.kind === "reverted" && (await isRelanded(search, found.by))) return ABSENT;
  // The comparison has judged a part already, and with more to go by.
  if (found.kind === "partial") return found;
  return (await orNothing(findByContent(context, search))) ?? found;
}

/** Whether an outcome rests on a change that the branch had, though no commit names it. */
function isByContentAlone(outcome: Outcome): boolean {
  if (outcome.kind === "reverted") return outcome.by === outcome.commit;
  return (outcome.kind === "already-present" || outcome.kind === "partial") && !outcome.commit;
}

/** Whether each essential edit could be made on the tip just as it was written. A removal is not looked into. */
async function lacksAll({ store }: EvidenceContext, search: Search): Promise<boolean> {
  if ((await untouchedFiles(store, search)).every(Boolean)) return true;
  const edits = (await search.sought.edits()).filter(({ isEssential }) => isEssential);
  if (edits.some(({ kind }) => kind === "removal")) return false;
  const findings = await coverage(store, edits, search.log.tip.tree);
  return [...findings.values()].every(({ applies }) => applies);
}

/** For each essential file, whether the tip has it just as it was before the change. */
async function untouchedFiles(
  store: EvidenceContext["store"],
  { sought, log }: Search,
): Promise<boolean[]> {
  const files = essential(await filesOf(store, sought.commits));
  return Promise.all(
    files.map(async ({ path, before }) => isSame(before, await entryAt(store, log.tip.tree, path))),
  );
}

/** With no history to go by, only all of the change counts. A part can be there by chance. */
async function findByContent(
  { store }: EvidenceContext,
  search: Search,
): Promise<Presence | undefined> {
  const { sought, log } = search;
  if (sought.commits.length === 0 || (await untouchedFiles(store, search)).some(Boolean))
    return undefined;
  const seen = { kind: "on-branch", at: 0 } as const;
  if ((await preparePick(store, [sought], log.tip.tree)).kind === "already-present") return seen;
  const findings = [...(await coverage(store, await sought.edits(), log.tip.tree))];
  // Words that are spread over further lines may be another change.
  const isOnItsLines = ({ state, surplus }: Finding): boolean =>
    state === "present" || (state === "adapted" && surplus.length <= 1);
  const lacking = findings.filter(([, finding]) => !isOnItsLines(finding));
  // Lines that a change only deletes are also missing from a branch that never had them.
  const addsSome = findings.some(([edit, { content }]) => edit.isEssential && content !== "");
  if (!addsSome || lacking.some(([edit, { state }]) => edit.isEssential || state === "marked"))
    return undefined;
  return { ...seen, leftOut: pathsOf(lacking.map(([edit]) => edit)) };
}

async function judge(
  context: EvidenceContext,
  search: Search,
  confirmed: Confirmed[],
  wasThere: boolean,
): Promise<Presence> {
  const { sought, log } = search;
  const edits = await sought.edits();
  const last = confirmed[0]?.arrival;
  const moved = [...(last?.after ?? [])].flatMap(([{ file }, { path = file.path }]) =>
    path === file.path ? [] : path,
  );
  const tip = await coverage(context.store, edits, log.tip.tree, {
    ...(last && { earlier: { tree: last.tree, findings: last.after } }),
    otherPaths: async () => [...new Set(moved)],
  });
  const evidence: Evidence = {
    confirmed,
    wasThere,
    tip,
    maySkip: pickOptionsOf(context.config).skip,
  };
  const statuses = new Map(edits.map((edit) => [edit, statusOf(edit, evidence)]));
  const having = (...wanted: EditStatus[]): Edit[] =>
    edits.filter((edit) => wanted.some((status) => statuses.get(edit) === status));
  const traced = (status: EditStatus): Reworked[] =>
    having(status).flatMap((edit) => {
      const [path, origin] = [tip.get(edit)?.path, originOf(edit, evidence)];
      const isTraced = edit.isEssential && path && !origin?.acceptance && !origin?.revert;
      return isTraced ? { edit, path, ids: origin?.ids ?? [], arrival: origin?.arrival } : [];
    });
  const { lost } = await findLostBeforeRework(context, traced("reworked"), log);
  for (const [edit, how] of lost) statuses.set(edit, how === "undone" ? "undone" : "missing");
  const gone = traced("undone").filter(({ edit }) => tip.get(edit)?.state !== "marked");
  for (const edit of await findSuperseded(context.store, search, gone))
    statuses.set(edit, "reworked");

  const hasMarkers = (edit: Edit): true | undefined =>
    tip.get(edit)?.state === "marked" || undefined;
  const lacking = having("undone", "missing").filter((one) => one.isEssential || hasMarkers(one));
  // What a writer accepted is named again once the branch lacks anything else.
  const accepted = having("excused").filter(
    (edit) => edit.isEssential && originOf(edit, evidence)?.acceptance,
  );
  const blocking = edits.filter(
    (edit) =>
      lacking.includes(edit) ||
      (lacking.length > 0 && (hasMarkers(edit) || accepted.includes(edit))),
  );
  const missing = [
    ...blocking.map((edit) => ({
      path: edit.file.path,
      line: edit.line,
      hasMarkers: hasMarkers(edit),
    })),
    ...(await findMarkersOfIncluded(context.store, confirmed, edits, log.tip.tree)),
  ];
  const omitted = having("missing", "chosen", "excused").filter(
    (edit) =>
      !blocking.includes(edit) && (edit.isEssential || tip.get(edit)?.state !== "inapplicable"),
  );
  const paths = edits.flatMap((edit) => (edit.isEssential && tip.get(edit)?.path) || []);
  const details = { paths: [...new Set(paths)], leftOut: pathsOf(omitted) };
  if (missing.length === 0) {
    const isChosen = having("chosen").some(({ isEssential }) => isEssential);
    const standing = confirmed.filter(({ revert }) => !revert);
    const isExcused = having("excused").some(({ isEssential }) => isEssential);
    const source =
      standing.find(({ acceptance }) => acceptance && isExcused) ??
      standing.find((one) => one.acceptance || isChosen || edits.some((edit) => brings(one, edit)));
    return {
      ...seenIn(search, source),
      ...details,
      kind: "on-branch",
      hasChosenOmission: isChosen,
    };
  }

  const [newest] = confirmed;
  const isPartial =
    missing.some((one) => one.hasMarkers) ||
    [...statuses].some(([edit, status]) => edit.isEssential && leftATrace(edit, status, evidence));
  // A commit that is named after one of a pull request's several does not stand for the others.
  const isWhole =
    confirmed.some(({ link }) => link === "stated") ||
    search.names.versions.every(({ length }) => length < 2);
  if (isPartial && !isWhole && having("undone").length === 0) return ABSENT;
  if (isPartial) return { ...seenIn(search, newest), ...details, kind: "partial", missing };
  const neverArrived = !newest?.backport && blocking.every((edit) => lost.get(edit) === "bypassed");
  if (newest && neverArrived) return ABSENT;
  // Where no commit names the change, any of the latest may have undone it.
  const suspects = log.entries.filter((entry) => !newest || isRevert(search.repo, entry));
  const revert = newest?.revert ?? (await findRevertByContent(search.repo, sought, suspects));
  if (newest)
    return {
      ...seenIn(search, { ...newest, revert }),
      ...details,
      ...lostBy({ ...newest, revert }),
    };
  return revert ? { kind: "reverted", commit: revert.id, by: revert.id, at: revert.at } : ABSENT;
}

/** A draft made with `--with` can bring markers in files that are not the change's own. */
async function findMarkersOfIncluded(
  store: EvidenceContext["store"],
  confirmed: Confirmed[],
  edits: Edit[],
  tree: Sha,
): Promise<MissingEdit[]> {
  const draft = confirmed.find(
    ({ backport: one }) => one?.facts?.draft && one.facts.included.length > 0,
  );
  const marked = draft?.arrival ? await filesWithMarkers(store, draft.arrival) : [];
  const others = marked.filter((path) => !edits.some(({ file }) => file.path === path));
  const left = [...(await findMarkers(store, tree, others))];
  return left.map(([path, [line = 1]]) => ({ path, line, hasMarkers: true }));
}

function seenIn({ log }: Search, source: Confirmed | undefined): Seen {
  const { commits = [], backport, acceptance, revert, at = 0 } = source ?? {};
  const commit = commits.at(-1)?.id;
  const isUnlisted = !log.entries.some(({ id }) => id === commit);
  return { commit, backport, acceptance, isUnlisted, at: revert?.at ?? at };
}

function byWord(newest: Confirmed): { kind: "on-branch" } | ReturnType<typeof lostBy> {
  return newest.revert ? lostBy(newest) : { kind: "on-branch" };
}

function lostBy({ commits, revert }: Confirmed): {
  kind: "reverted";
  commit: Sha;
  by: Sha | undefined;
} {
  return { kind: "reverted", commit: commits.at(-1)?.id ?? "", by: revert?.id };
}

/** Comments in a file that has the rest of its change are not worth a mention. */
function pathsOf(edits: Edit[]): string[] {
  return [...new Set(edits.filter(({ isComment }) => !isComment).map(({ file }) => file.path))];
}

/** A revert that the source's own base had before the source says nothing against the source. */
async function isRelanded(
  { repo, sought, log }: Search,
  revert: Sha | undefined,
): Promise<boolean> {
  const [first] = sought.commits;
  const [origin = revert] = originsOf(log.entries.find(({ id }) => id === revert)?.message ?? "");
  return origin !== undefined && first !== undefined && isAncestor(repo, origin, first.id);
}
