import { z } from "zod";
import { isUsableBranchName } from "../backport/pick/naming.js";
import { preparePick } from "../backport/pick/prepare.js";
import { publishPick } from "../backport/pick/publish.js";
import { SettingsError } from "../config/environment-error.js";
import { DEFAULT_CONFIG } from "../config/schema.js";
import { openSigner, type Signer } from "../config/signing-key.js";
import { Api, type OctokitLike } from "../github/api.js";
import { refOf } from "../github/branches.js";
import { ObjectCache } from "../github/object-cache.js";
import type { Connection } from "../github/repository.js";
import { findCommits } from "../github/revisions.js";
import { readViewer } from "../github/viewer.js";
import type { Person } from "../merge/commit.js";
import { gitProblem } from "../merge/git-version.js";
import { STRATEGY_OPTIONS, type StrategyOption } from "../merge/strategy-options.js";
import { refusal } from "../state/outcome.js";
import { COMMIT_ID, readCommitChange, readPullChange } from "./change.js";
import { asRefusal, type PickRefusal, Refused, refusedBy } from "./refusal.js";
import { nameOf, openConfiguredRepository, openRepository } from "./repositories.js";
import { renderNotes } from "./wording.js";
import { inspectChange, withWorkspace } from "./workspace.js";

export type CherryPickOptions = {
  owner: string;
  repo: string;
  /** The branch or commit to build on. It is never moved. */
  onto: string;
  /** A new branch to create at the result. */
  branch?: string;
  /** The repository that has the commits or the pull request, if it is another. */
  from?: { owner: string; repo: string };
  /** Git's `-x`. On by default. */
  recordOrigin?: boolean;
  /** Git's `-s`: adds the committer's sign-off. */
  signoff?: boolean;
  /** Keeps commits that change nothing. */
  allowEmpty?: boolean;
  /** Picks even where the target's history says that it has the change. */
  force?: boolean;
  /** Git's `-X`, in order. `ours` is the side of `onto`. */
  strategyOptions?: readonly StrategyOption[];
  /** Goes on past conflicts, with the bot's proposal or else conflict markers at each. */
  draft?: boolean;
  /** Makes one commit of everything, with this message. */
  message?: string;
  /** By default the user id of the `gpgSign` key, or else whoever holds the token. */
  committer?: { name: string; email: string };
  /** Git's `-S`: signs each commit with this OpenPGP or SSH key, and keeps its author. */
  gpgSign?: { key: string | Uint8Array; passphrase?: string };
} & (
  | {
      /** Commit ids and `A..B` ranges, picked in this order. */
      commits: readonly string[];
      /** Git's `-m`: the parent that a merge commit is compared with. */
      mainline?: number;
      pull?: never;
    }
  | {
      /** The number of a merged pull request. */
      pull: number;
      commits?: never;
      mainline?: never;
    }
);

export type CherryPickResult =
  | { kind: "picked"; head: string; warnings?: string[] }
  | {
      kind: "draft";
      head: string;
      /** `methods` is empty for a file that a person must finish. */
      files: { path: string; kind: string; methods: string[] }[];
      /** Each conflict and what was chosen, in Markdown. */
      description: string;
      warnings?: string[];
    }
  | { kind: "already-present" }
  /** `strategyOptions` left nothing of the change. */
  | { kind: "empty" }
  | { kind: "conflict"; commit: string; files: { path: string; kind: string }[] }
  | PickRefusal;

const text = z.string().regex(/\S/, "Must not be blank");
const number = z.int32().positive();
const repository = z.object({ owner: text, repo: text });
const schema = z
  .strictObject({
    ...repository.shape,
    onto: text,
    branch: text.optional(),
    from: repository.optional(),
    recordOrigin: z.boolean().default(true),
    signoff: z.boolean().default(false),
    allowEmpty: z.boolean().default(false),
    force: z.boolean().default(false),
    strategyOptions: z.array(z.enum(STRATEGY_OPTIONS)).default([]),
    draft: z.boolean().default(false),
    message: text.optional(),
    committer: z.object({ name: text, email: text }).optional(),
    gpgSign: z
      .strictObject({
        key: z.union([text, z.instanceof(Uint8Array)]),
        passphrase: z.string().optional(),
      })
      .optional(),
    commits: z.array(text).min(1).optional(),
    mainline: number.optional(),
    pull: number.optional(),
  })
  .refine(({ commits, pull }) => !commits !== !pull, "Give either `commits` or `pull`")
  .refine(({ mainline, pull }) => !(mainline && pull), "`mainline` goes with `commits` only");

/**
 * Cherry-picks on GitHub as git would, with no clone. Conflicts and refusals are results; it
 * throws only when GitHub cannot be reached, limits the rate or rejects the credentials, or when
 * git is missing.
 */
export async function cherryPick(
  octokit: OctokitLike,
  options: CherryPickOptions,
): Promise<CherryPickResult> {
  const parsed = schema.safeParse(options);
  if (!parsed.success) {
    return { kind: "refused", reason: "invalid", message: z.prettifyError(parsed.error) };
  }
  const problem = await gitProblem();
  if (problem) throw new Error(problem);
  return pick({ api: new Api(octokit), cache: new ObjectCache() }, parsed.data).catch(asRefusal);
}

async function pick(
  connection: Connection,
  options: z.infer<typeof schema>,
): Promise<CherryPickResult> {
  const { onto, branch, from, commits = [], pull, mainline, allowEmpty } = options;
  if (branch && !isUsableBranchName(branch)) throw refusedBy(refusal("branch-name", branch));
  const signer = await signerFor(options);
  const { repo, config } = await openConfiguredRepository(connection, options, DEFAULT_CONFIG);

  const bases = [refOf(onto), ...(COMMIT_ID.test(onto) ? [onto] : [])];
  const found = await findCommits(repo, [...bases, ...(branch ? [refOf(branch)] : [])]);
  const tip = found.slice(0, bases.length).find(Boolean);
  if (!tip) throw new Refused("not-found", `${nameOf(repo)} has no branch or commit ${onto}.`);
  if (found[bases.length]) throw refusedBy(refusal("branch-taken", branch));

  const origin = from ? await openRepository(connection, from) : repo;
  const change = await (pull
    ? readPullChange(origin, pull)
    : readCommitChange(origin, commits, mainline));

  return withWorkspace({ repo, change, tree: tip.tree }, async (destination) => {
    const isChecked = !options.force && !allowEmpty;
    const { state, siblings } =
      isChecked || options.draft
        ? await inspectChange(destination, { config, change }, { target: onto, tip })
        : {};
    if (isChecked && state?.kind === "has") return { kind: "already-present" };

    const merging = { keepEmpty: allowEmpty, strategyOptions: options.strategyOptions };
    const plan = await preparePick(destination.store, [change], tip.tree, merging);
    if (plan.kind === "empty") return plan;
    if (plan.kind === "conflict" && !options.draft) {
      const files = plan.conflict.conflicts.map(({ path, kind }) => ({ path, kind }));
      return { kind: "conflict", commit: plan.conflict.commit.id, files };
    }
    const draft = plan.kind === "conflict" ? await plan.draft(siblings) : undefined;
    const result = draft?.pick ?? plan;
    if (result.kind !== "clean") return { kind: "already-present" };
    const committer = signer?.committer ?? options.committer ?? (await readViewer(repo)).person;
    const published = await publishPick(destination, {
      onto: tip,
      pick: result,
      style: { ...options, committer, signer, identity: "author" },
      branch: branch ? { name: branch, tip: undefined, mayMove: false } : undefined,
    });
    if ("reason" in published) throw refusedBy(published);
    const { head, warnings } = published;
    const made = { head, ...(warnings.length > 0 && { warnings }) };
    if (!draft) return { kind: "picked", ...made };
    const { notes } = draft;
    const files = notes.draft.files.map(({ path, kind, methods }) => ({ path, kind, methods }));
    return { kind: "draft", ...made, files, description: renderNotes(notes, onto) };
  });
}

async function signerFor({
  gpgSign,
  committer = {},
}: Pick<CherryPickOptions, "gpgSign"> & { committer?: Partial<Person> }): Promise<
  Signer | undefined
> {
  const names = {
    key: "gpgSign.key",
    passphrase: "gpgSign.passphrase",
    committerName: "committer.name",
    committerEmail: "committer.email",
  };
  try {
    return gpgSign && (await openSigner({ ...gpgSign, committer, names }));
  } catch (error) {
    throw error instanceof SettingsError ? new Refused("invalid", error.message) : error;
  }
}
