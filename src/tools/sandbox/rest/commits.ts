import { z } from "zod";
import { type CommitFields, offsetOf, type Person, sign } from "../git/commit.js";
import { type Answer, created, ok } from "../http/answer.js";
import { parseBody, type RepositoryCall, type Route, repositoryRoute } from "../http/route.js";
import { gitCommitJson } from "../json/commits.js";
import { NEEDS } from "../model/caller.js";
import { notFound, Refusal } from "../model/refusal.js";
import { isObject } from "../model/revisions.js";

const person = z.object({
  name: z.string().regex(/^[^<>\n\0]+$/),
  email: z.string().regex(/^[^<>\n\0]+$/),
  date: z.iso.datetime({ offset: true }).optional(),
});
const newCommit = z.object({
  message: z.string(),
  tree: z.string(),
  parents: z.array(z.string()).default([]),
  author: person.optional(),
  committer: person.partial().optional(),
  signature: z.string().optional(),
});

export const COMMIT_ROUTES: Route[] = [
  repositoryRoute("GET /git/commits/{commit_sha}", NEEDS.readContents, getCommit),
  repositoryRoute("POST /git/commits", NEEDS.writeContents, createCommit),
];

async function getCommit({ repo, params: { commit_sha = "" } }: RepositoryCall): Promise<Answer> {
  if (!(await isObject(repo, commit_sha, "commit"))) throw notFound();
  return ok(await gitCommitJson(repo, await repo.objects.commit(commit_sha)));
}

async function createCommit(call: RepositoryCall): Promise<Answer> {
  const { repo, world, caller } = call;
  const request = parseBody(call, newCommit);
  const { message, tree, parents, signature } = request;
  if (!(await isObject(repo, tree, "tree"))) throw new Refusal(422, "Tree SHA does not exist");
  for (const parent of parents) {
    if (await isObject(repo, parent, "commit")) continue;
    throw new Refusal(422, "Parent SHA does not exist or is not a commit object");
  }

  const { commitOffsetsKept, committerReplaced } = world.faults;
  const author = toPerson(request.author, world.person(caller.login), commitOffsetsKept);
  const named = request.committer
    ? toPerson(request.committer, { ...author, seconds: world.github().seconds }, commitOffsetsKept)
    : author;
  const signs = caller.grant && !request.author && !request.committer && !signature;
  const committer = { ...(signs ? world.github() : named) };
  if (committerReplaced === (signs ? "signed" : "unsigned")) committer.name = "web-flow";
  const fields: CommitFields = { tree, parents, message, author, committer, signature };
  const oid = repo.objects.writeCommit(signs ? sign(fields) : fields);
  return created(await gitCommitJson(repo, await repo.objects.commit(oid)));
}

function toPerson(
  given: z.infer<typeof newCommit>["committer"],
  fallback: Person,
  keepsOffset: boolean,
): Person {
  const { name = fallback.name, email = fallback.email, date } = given ?? {};
  const seconds = date ? Math.floor(Date.parse(date) / 1000) : fallback.seconds;
  return { name, email, seconds, offset: keepsOffset && date ? offsetOf(date) : "+0000" };
}
