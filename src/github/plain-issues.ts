import { z } from "zod";
import { isRejection } from "./errors.js";
import { nextPage } from "./next-page.js";
import { address, type Repository } from "./repository.js";
import type { Actor } from "./shapes.js";

/** An issue that is no pull request. */
export interface Issue {
  number: number;
  body: string;
  author: Actor;
  isOpen: boolean;
}

const ISSUES = "/repos/{owner}/{repo}/issues";
const PAGE_SIZE = 100;

const issueFields = z.object({
  number: z.number(),
  body: z.string().nullish(),
  state: z.string(),
  user: z.object({ login: z.string(), type: z.string() }).nullable(),
  html_url: z.string(),
  pull_request: z.object({}).nullish(),
});

/** `unknown` is a 404, which a new issue can give for a while, and a moved one for ever. */
export async function readIssue(
  repo: Repository,
  number: number,
): Promise<Issue | "gone" | "unknown"> {
  try {
    const parameters = { ...address(repo), issue_number: number };
    const found = await repo.api.read(`GET ${ISSUES}/{issue_number}`, parameters, issueFields);
    // The read of a transferred issue is redirected to its new repository.
    return found.html_url.startsWith(`${repo.url}/`) ? toIssue(found) : "gone";
  } catch (error) {
    if (isRejection(error, 410)) return "gone";
    if (isRejection(error, 404)) return "unknown";
    throw error;
  }
}

/**
 * Open and closed, oldest first. GraphQL could leave the pull requests out, but on Enterprise Cloud
 * its `createdBy` is reported to match no App (renovatebot/renovate#44730).
 */
export async function listIssuesBy(repo: Repository, creator: string): Promise<Issue[]> {
  const issues: Issue[] = [];
  const filter = { creator, state: "all", direction: "asc", per_page: PAGE_SIZE };
  // GitHub refuses deep page numbers, so only its own links reach the end of a long list.
  for (let page: object | undefined = {}; page; ) {
    const parameters = { ...filter, ...page, ...address(repo) };
    const { data, headers } = await repo.api.readPage(
      `GET ${ISSUES}`,
      parameters,
      z.array(issueFields),
    );
    issues.push(...data.filter(({ pull_request }) => !pull_request).map(toIssue));
    page = nextPage(headers);
  }
  return issues;
}

/** Gives its number. */
export async function openIssue(repo: Repository, title: string, body: string): Promise<number> {
  const parameters = { ...address(repo), title, body };
  return (await repo.api.writeOnce(`POST ${ISSUES}`, parameters, issueFields)).number;
}

export async function editIssue(
  repo: Repository,
  number: number,
  changes: { body: string; state?: "closed" },
): Promise<void> {
  const parameters = { ...address(repo), issue_number: number, ...changes };
  await repo.api.write(`PATCH ${ISSUES}/{issue_number}`, parameters, z.unknown());
}

function toIssue({ number, body, state, user }: z.infer<typeof issueFields>): Issue {
  const author = { login: user?.login ?? "ghost", isBot: user?.type === "Bot" };
  return { number, body: body ?? "", author, isOpen: state === "open" };
}
