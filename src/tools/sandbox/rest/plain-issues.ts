import { z } from "zod";
import { cursorAt, indexOfCursor } from "../graphql/support.js";
import { type Answer, created, ok } from "../http/answer.js";
import { link, pageSize } from "../http/paging.js";
import { parseBody, type RepositoryCall, type Route, repositoryRoute } from "../http/route.js";
import { issueJson } from "../json/conversation.js";
import { plainIssueJson } from "../json/issue.js";
import { sameName } from "../model/accounts.js";
import { authorize, NEEDS } from "../model/caller.js";
import { checkIssue, type Issue } from "../model/issue.js";
import { notFound, Refusal } from "../model/refusal.js";
import { shownPullOf } from "./pulls.js";

const opening = z.object({ title: z.string(), body: z.string().optional() });
const changes = opening.partial().extend({ state: z.enum(["open", "closed"]).optional() });

export const PLAIN_ISSUE_ROUTES: Route[] = [
  repositoryRoute("GET /issues", NEEDS.readComments, listIssues),
  repositoryRoute("POST /issues", NEEDS.openIssues, openIssue),
  repositoryRoute("GET /issues/{issue_number}", NEEDS.readComments, getIssue),
];

/** Undefined when the number is not a plain issue's. */
export function plainIssueOf({ repo, params }: RepositoryCall): Issue | undefined {
  const issue = repo.issues.find(({ number }) => number === Number(params.issue_number));
  if (issue) checkTurnedOn({ repo });
  if (issue?.isDeleted) throw new Refusal(410, "This issue was deleted");
  return issue;
}

export function updatePlainIssue(call: RepositoryCall, issue: Issue): Answer {
  const { repo, caller, world } = call;
  authorize(caller, repo, NEEDS.openIssues);
  const { title = issue.title, body = issue.body, state } = parseBody(call, changes);
  checkIssue({ title, body });
  Object.assign(issue, { title, body });
  if (state) issue.closedAt = state === "closed" ? world.now() : null;
  return ok(plainIssueJson(repo, issue, call.version));
}

/** Pull requests are issues too. Only the cursor in the `Link` header reaches the deep pages. */
function listIssues({ repo, url, version }: RepositoryCall): Answer {
  const [after, size] = [url.searchParams.get("after"), pageSize(url)];
  const page = Number(url.searchParams.get("page") ?? 1);
  if (!after && page > repo.world.limits.issuePages) {
    throw new Refusal(422, "Pagination with the page parameter is not supported this far.");
  }
  const [state, creator] = [url.searchParams.get("state"), url.searchParams.get("creator")];
  const issues = repo.issues.filter(
    (issue) => repo.settings.hasIssues && !issue.isDeleted && isShown(issue),
  );
  const order = url.searchParams.get("direction") === "asc" ? 1 : -1;
  const matching = [...issues, ...repo.pulls]
    .filter(({ author }) => creator === null || sameName(author, creator))
    .filter(({ closedAt }) => state === "all" || (state === "closed") === (closedAt !== null))
    .sort((a, b) => order * (a.number - b.number));
  const start = after ? indexOfCursor(after) + 1 : (page - 1) * size;
  const body = matching
    .slice(start, start + size)
    .map((one) => ("repo" in one ? issueJson(one, version) : plainIssueJson(repo, one, version)));
  const next = link(url, "next", "after", cursorAt(start + size - 1));
  return { status: 200, body, headers: start + size < matching.length ? { link: next } : {} };
}

function openIssue(call: RepositoryCall): Answer {
  const { repo, caller } = call;
  checkTurnedOn(call);
  const { title, body = null } = parseBody(call, opening);
  const issue = repo.openIssue({ title, body, author: caller.login });
  return created(plainIssueJson(repo, issue, call.version));
}

function getIssue(call: RepositoryCall): Answer {
  const issue = plainIssueOf(call);
  if (!issue) return ok(issueJson(shownPullOf(call), call.version));
  if (!isShown(issue)) throw notFound();
  return ok(plainIssueJson(call.repo, issue, call.version));
}

function isShown(issue: Issue): boolean {
  return issue.hiddenFor-- <= 0;
}

function checkTurnedOn({ repo }: Pick<RepositoryCall, "repo">): void {
  if (!repo.settings.hasIssues) throw new Refusal(410, "Issues are disabled for this repo");
}
