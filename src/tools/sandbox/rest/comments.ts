import { z } from "zod";
import { type Answer, created, NO_CONTENT, ok } from "../http/answer.js";
import { paged } from "../http/paging.js";
import { parseBody, type RepositoryCall, type Route, repositoryRoute } from "../http/route.js";
import { userJson } from "../json/accounts.js";
import { commentJson } from "../json/conversation.js";
import { NEEDS } from "../model/caller.js";
import { type Comment, REACTIONS, type Reaction } from "../model/records.js";
import { notFound, Refusal } from "../model/refusal.js";
import type { Pull } from "../model/repository.js";
import { pullOf, shownPullOf } from "./pulls.js";

const commentText = z.object({ body: z.string() });
const newReaction = z.object({ content: z.enum(Object.keys(REACTIONS) as Reaction["content"][]) });

const ALL = "/issues/{issue_number}/comments";
const ONE = "/issues/comments/{comment_id}";

export const COMMENT_ROUTES: Route[] = [
  repositoryRoute(`GET ${ALL}`, NEEDS.readComments, listComments),
  repositoryRoute(`POST ${ALL}`, NEEDS.comment, createComment),
  repositoryRoute(`GET ${ONE}`, NEEDS.readComments, getComment),
  repositoryRoute(`PATCH ${ONE}`, NEEDS.comment, updateComment),
  repositoryRoute(`DELETE ${ONE}`, NEEDS.comment, deleteComment),
  repositoryRoute(`POST ${ONE}/reactions`, NEEDS.comment, react),
];

function listComments(call: RepositoryCall): Promise<Answer> {
  const pull = shownPullOf(call);
  const since = Date.parse(call.url.searchParams.get("since") ?? "") || 0;
  const comments = pull.comments.filter((c) => Date.parse(c.editedAt ?? c.createdAt) >= since);
  return paged(call.url, comments, (page) => page.map((comment) => commentJson(pull, comment)));
}

function getComment(call: RepositoryCall): Answer {
  const { repo, params } = call;
  const id = Number(params.comment_id);
  const pulls = repo.staleReads.filter(repo.pulls, call, ({ comments }) =>
    comments.some((each) => each.id === id),
  );
  return ok(commentJson(...commentOf(call, pulls)));
}

function createComment(call: RepositoryCall): Answer {
  const pull = pullOf(call);
  const { body } = parseBody(call, commentText);
  checkUnlocked(call, pull, "comment");
  return created(commentJson(pull, pull.comment(body, call.caller.login)));
}

function updateComment(call: RepositoryCall): Answer {
  const [pull, comment] = ownCommentOf(call);
  const { body } = parseBody(call, commentText);
  return ok(commentJson(pull, pull.editComment(comment, body, call.caller.login)));
}

function deleteComment(call: RepositoryCall): Answer {
  const [pull, comment] = ownCommentOf(call);
  pull.deleteComment(comment, call.caller.login);
  return NO_CONTENT;
}

function react(call: RepositoryCall): Answer {
  const { world, caller } = call;
  const [pull, { reactions }] = commentOf(call);
  const { content } = parseBody(call, newReaction);
  checkUnlocked(call, pull, "reaction");
  const by = caller.login;
  const existing = reactions.find((each) => each.content === content && each.by === by);
  const reaction = existing ?? { id: world.nextId(), content, by, createdAt: world.now() };
  if (!existing) reactions.push(reaction);
  const { id, createdAt } = reaction;
  const body = {
    id,
    node_id: `RE_${id}`,
    user: userJson(world, by),
    content,
    created_at: createdAt,
  };
  return existing ? ok(body) : created(body);
}

function checkUnlocked({ caller, repo }: RepositoryCall, pull: Pull, what: string): void {
  if (pull.locked && (caller.grant || !repo.hasRole(caller.login, "write"))) {
    throw new Refusal(403, `Unable to create ${what} because issue is locked.`);
  }
}

function commentOf({ repo, params }: RepositoryCall, pulls = repo.pulls): [Pull, Comment] {
  const id = Number(params.comment_id);
  for (const pull of pulls) {
    const comment = pull.comments.find((each) => each.id === id);
    if (comment) return [pull, comment];
  }
  throw notFound();
}

/** An App, and a user who can write, may change anyone's comment. */
function ownCommentOf(call: RepositoryCall): [Pull, Comment] {
  const [pull, comment] = commentOf(call);
  const { login, grant } = call.caller;
  if (!grant && comment.author !== login && !call.repo.hasRole(login, "write")) throw notFound();
  return [pull, comment];
}
