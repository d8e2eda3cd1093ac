import { z } from "zod";
import { type Answer, created, NO_CONTENT, ok } from "../http/answer.js";
import { parseBody, type RepositoryCall, type Route, repositoryRoute } from "../http/route.js";
import { issueJson, labelJson } from "../json/conversation.js";
import { sameName } from "../model/accounts.js";
import { holds, NEEDS } from "../model/caller.js";
import { checkLabelName } from "../model/conversation.js";
import { found, Refusal, validationFailed } from "../model/refusal.js";
import type { Pull } from "../model/repository.js";
import { plainIssueOf, updatePlainIssue } from "./plain-issues.js";
import { applyChanges, pullChanges, pullOf } from "./pulls.js";

const MAX_ASSIGNEES = 10;

const names = z.array(z.string());
const newLabels = z.object({ labels: names.min(1) });
const newAssignees = z.object({ assignees: names.max(MAX_ASSIGNEES).default([]) });
const issueChanges = pullChanges.extend({
  milestone: z.union([z.int(), z.string()]).nullish(),
  labels: names.optional(),
  assignees: names.max(MAX_ASSIGNEES).optional(),
});

const ONE = "/issues/{issue_number}";

export const ISSUE_ROUTES: Route[] = [
  repositoryRoute(`PATCH ${ONE}`, NEEDS.triage, updateIssue),
  repositoryRoute(`POST ${ONE}/labels`, NEEDS.triage, addLabels),
  repositoryRoute(`DELETE ${ONE}/labels/{name}`, NEEDS.triage, removeLabel),
  repositoryRoute(`POST ${ONE}/assignees`, NEEDS.comment, addAssignees),
  repositoryRoute("DELETE /labels/{name}", NEEDS.writeLabels, deleteLabel),
];

async function updateIssue(call: RepositoryCall): Promise<Answer> {
  const { repo, caller } = call;
  const issue = plainIssueOf(call);
  if (issue) return updatePlainIssue(call, issue);
  const pull = pullOf(call);
  const { milestone: number, labels, assignees, ...changes } = parseBody(call, issueChanges);
  const milestone = repo.settings.milestones.find((each) => each.number === Number(number));
  if (number !== undefined && number !== null && !milestone) {
    throw validationFailed("Issue", { code: "invalid", field: "milestone" });
  }
  if (assignees?.some((login) => !isAssignable(pull, login))) {
    throw validationFailed("Issue", { code: "invalid", field: "assignees" });
  }
  if (labels) {
    label(call, pull, labels);
    const dropped = pull.labels.filter((old) => !labels.some((name) => sameName(name, old)));
    for (const name of dropped) pull.unlabel(name, caller.login);
  }
  if (number !== undefined) pull.setMilestone(milestone ?? null, caller.login);
  if (assignees) pull.assignees = assignees;
  await applyChanges(pull, changes, caller.login);
  return ok(issueJson(pull, call.version));
}

function addLabels(call: RepositoryCall): Answer {
  const pull = pullOf(call);
  label(call, pull, parseBody(call, newLabels).labels);
  return labelsAnswer(pull);
}

function removeLabel(call: RepositoryCall): Answer {
  const pull = pullOf(call);
  pull.unlabel(call.params.name ?? "", call.caller.login);
  return labelsAnswer(pull);
}

/** It leaves every pull request too. No page promises an event for that, so none is sent. */
function deleteLabel({ repo, params }: RepositoryCall): Answer {
  const name = found(repo.findLabel(params.name ?? ""));
  repo.labels.delete(name);
  for (const pull of repo.pulls) pull.labels = pull.labels.filter((each) => each !== name);
  return NO_CONTENT;
}

/** Whoever cannot be assigned is left out, without a word. */
function addAssignees(call: RepositoryCall): Answer {
  const { repo, caller, world } = call;
  const pull = pullOf(call);
  const mayAssign = caller.grant || repo.hasRole(caller.login, "triage");
  const added = parseBody(call, newAssignees)
    .assignees.filter((login) => mayAssign && isAssignable(pull, login))
    .map((login) => world.accounts.get(login).login);
  pull.assignees = [...new Set([...pull.assignees, ...added])].slice(0, MAX_ASSIGNEES);
  return created(issueJson(pull, call.version));
}

function label({ repo, caller }: RepositoryCall, pull: Pull, labels: string[]): void {
  for (const name of labels) checkLabelName(name);
  const mayCreate = caller.grant
    ? holds(caller, "issues", "write")
    : repo.hasRole(caller.login, "write");
  if (!mayCreate && labels.some((name) => repo.findLabel(name) === undefined)) {
    throw new Refusal(403, "You do not have permission to create labels on this repository.");
  }
  for (const name of labels) pull.label(name, caller.login);
}

function labelsAnswer(pull: Pull): Answer {
  return ok(pull.labels.map((name) => labelJson(pull.repo, name)));
}

function isAssignable({ repo, author, comments }: Pull, login: string): boolean {
  const { type, deleted } = repo.world.accounts.get(login);
  const tookPart = [author, ...comments.map((each) => each.author)].some((a) => sameName(a, login));
  return type === "User" && !deleted && (tookPart || repo.hasRole(login, "write"));
}
