import { z } from "zod";
import type { Comment } from "./conversation.js";
import { type Addressed, address } from "./repository.js";

export interface RestConversation {
  repositoryUrl: string;
  isMerged: boolean;
  labels: string[];
  comments: Pick<Comment, "id" | "body" | "author">[];
}

const PER_PAGE = 100;

const pullAnswer = z.object({
  merged: z.boolean(),
  labels: z.array(z.object({ name: z.string() })),
  base: z.object({ repo: z.object({ html_url: z.string() }) }),
});

const commentList = z.array(
  z
    .object({
      id: z.number(),
      body: z.string().default(""),
      user: z.object({ login: z.string(), type: z.string() }).nullable(),
    })
    .transform(({ id, body, user }) => ({
      id: String(id),
      body,
      author: { login: user?.login ?? "ghost", isBot: user?.type === "Bot" },
    })),
);

/** The little that a comment needs, for when GraphQL does not answer. */
export async function readRestConversation(
  repo: Addressed,
  number: number,
): Promise<RestConversation> {
  const { merged, labels, base } = await repo.api.read(
    "GET /repos/{owner}/{repo}/pulls/{pull_number}",
    { ...address(repo), pull_number: number },
    pullAnswer,
  );
  const comments: RestConversation["comments"] = [];
  for (let page = 1; comments.length === (page - 1) * PER_PAGE; page++) {
    const route = "GET /repos/{owner}/{repo}/issues/{issue_number}/comments";
    const parameters = { ...address(repo), issue_number: number, per_page: PER_PAGE, page };
    comments.push(...(await repo.api.read(route, parameters, commentList)));
  }
  const names = labels.map(({ name }) => name);
  return { repositoryUrl: base.repo.html_url, isMerged: merged, labels: names, comments };
}
