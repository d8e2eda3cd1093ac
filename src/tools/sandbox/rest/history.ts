import { z } from "zod";
import { sign } from "../git/commit.js";
import { changedFiles } from "../git/diff.js";
import { isAncestor, rangeBetween } from "../git/history.js";
import { mergeCommits } from "../git/merge.js";
import { type Answer, created, NO_CONTENT, ok } from "../http/answer.js";
import { paged, pageSize } from "../http/paging.js";
import { parseBody, type RepositoryCall, type Route, repositoryRoute } from "../http/route.js";
import type { Json } from "../json/accounts.js";
import { changedFileJson, commitJson } from "../json/commits.js";
import { repositoryUrl } from "../json/repository.js";
import { NEEDS } from "../model/caller.js";
import { HEADS } from "../model/git-repository.js";
import { updateRefs } from "../model/ref-updates.js";
import { found, Refusal } from "../model/refusal.js";
import type { Repository } from "../model/repository.js";
import { resolveCommit } from "../model/revisions.js";

const FILES_PER_PAGE = 300;
const MAX_COMMIT_FILES = 3000;
const UNPAGED_COMMITS = 250;

const newMerge = z.object({
  base: z.string(),
  head: z.string(),
  commit_message: z.string().optional(),
});

export const HISTORY_ROUTES: Route[] = [
  repositoryRoute("GET /commits/{ref}", NEEDS.readContents, getCommit),
  repositoryRoute("GET /compare/{basehead}", NEEDS.readContents, compare),
  repositoryRoute("POST /merges", NEEDS.writeContents, merge),
];

async function getCommit({ repo, url, params: { ref = "" } }: RepositoryCall): Promise<Answer> {
  const commit = await resolveCommit(repo, ref);
  if (!commit) throw new Refusal(422, `No commit found for SHA: ${ref}`);
  const files = await changedFiles(repo.objects, commit.parents[0], commit.oid);
  const json = await commitJson(repo, commit);
  return paged(
    url,
    files.slice(0, MAX_COMMIT_FILES),
    (page) => ({
      ...json,
      files: page.map((file) => changedFileJson(repo, commit.oid, file)),
    }),
    pageSize(url, FILES_PER_PAGE, FILES_PER_PAGE),
  );
}

async function compare({ repo, url, params: { basehead = "" } }: RepositoryCall): Promise<Answer> {
  const [from = "", to = ""] = basehead.split("...");
  const base = found(await resolveCommit(repo, from)).oid;
  const head = found(await resolveCommit(repo, to)).oid;
  const { mergeBase, commits } = await rangeBetween(repo.objects, base, head);
  if (!mergeBase) throw new Refusal(404, `No common ancestor between ${from} and ${to}.`);
  const behind =
    mergeBase === base ? 0 : (await rangeBetween(repo.objects, head, base)).commits.length;
  const page = `${repo.url}/compare/${base}...${head}`;
  // The schema requires a merge base, so a wrong page names another commit rather than none.
  const otherCommit = base === mergeBase ? head : base;

  const present = async (shown: string[], number: number): Promise<Json> => {
    const isWrong = number > 1 && repo.world.faults.brokenAssumptions.has("compare-merge-base");
    const files = number === 1 ? await changedFiles(repo.objects, mergeBase, head) : [];
    return {
      url: `${repositoryUrl(repo)}/compare/${base}...${head}`,
      html_url: page,
      permalink_url: page,
      diff_url: `${page}.diff`,
      patch_url: `${page}.patch`,
      base_commit: await readCommitJson(repo, base),
      merge_base_commit: await readCommitJson(repo, isWrong ? otherCommit : mergeBase),
      status: statusOf(commits.length, behind),
      ahead_by: commits.length,
      behind_by: behind,
      total_commits: commits.length,
      commits: await Promise.all(shown.map((oid) => readCommitJson(repo, oid))),
      files: files.slice(0, FILES_PER_PAGE).map((file) => changedFileJson(repo, head, file)),
    };
  };
  const isPaged = url.searchParams.has("page") || url.searchParams.has("per_page");
  // Unpaged, it is the newest commits that are kept.
  return isPaged
    ? paged(url, commits, present)
    : ok(await present(commits.slice(-UNPAGED_COMMITS), 1));
}

async function merge(call: RepositoryCall): Promise<Answer> {
  const { repo, world, caller } = call;
  const request = parseBody(call, newMerge);
  const tip = repo.branch(request.base);
  const head = await resolveCommit(repo, request.head);
  if (!tip || !head) throw new Refusal(404, `${tip ? "Head" : "Base"} does not exist`);
  if (await isAncestor(repo.objects, head.oid, tip)) return NO_CONTENT;
  const tree = await mergeCommits(repo.objects, tip, head.oid);
  if (!tree) throw new Refusal(409, "Merge conflict");

  const after = repo.objects.writeCommit(
    sign({
      tree,
      parents: [tip, head.oid],
      author: world.person(caller.login),
      committer: world.github(),
      message: request.commit_message ?? `Merge ${request.head} into ${request.base}`,
    }),
  );
  const objection = (before: string | undefined): string | undefined =>
    before === tip ? undefined : "Base branch was modified. Review and try the merge again.";
  await updateRefs(repo, caller, [{ name: HEADS + request.base, after, force: true, objection }]);
  return created(await readCommitJson(repo, after));
}

function statusOf(ahead: number, behind: number): string {
  if (ahead > 0) return behind > 0 ? "diverged" : "ahead";
  return behind > 0 ? "behind" : "identical";
}

async function readCommitJson(repo: Repository, oid: string): Promise<Json> {
  return commitJson(repo, await repo.objects.commit(oid));
}
