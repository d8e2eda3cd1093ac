import { MAINTAINER, sameName } from "./accounts.js";
import type { GitRepository } from "./git-repository.js";
import { MAX_BODY, MAX_TITLE } from "./limits.js";
import type {
  ActivityDetails,
  Comment,
  Milestone,
  TimelineDetail,
  TimelineEvent,
} from "./records.js";
import { checkLength, found, isLongerThan, Refusal, validationFailed } from "./refusal.js";

export interface Opening {
  number: number;
  title: string;
  body: string | null;
  author: string;
}

const MAX_LABEL = 50;

/**
 * The half of a pull request that GitHub calls an issue. Every action sends its webhook.
 * `P` is the whole pull request, which a cross-reference names.
 */
export abstract class Conversation<R extends GitRepository, P> {
  readonly repo: R;
  readonly id: number;
  readonly number: number;
  readonly author: string;
  readonly createdAt: string;
  updatedAt: string;
  title: string;
  body: string | null;
  locked = false;
  /** Of the description. */
  lastEdit: { at: string; by: string } | null = null;
  labels: string[] = [];
  assignees: string[] = [];
  milestone: Milestone | null = null;
  comments: Comment[] = [];
  readonly timeline: TimelineEvent<P>[] = [];

  constructor(repo: R, opening: Opening) {
    this.repo = repo;
    this.id = repo.world.nextId();
    this.number = opening.number;
    this.author = repo.world.accounts.get(opening.author).login;
    this.createdAt = repo.world.now();
    this.updatedAt = this.createdAt;
    this.title = opening.title;
    this.body = opening.body || null;
  }

  /** Sends the webhook for an action, whether or not it has happened. */
  abstract announce(action: string, by: string, details?: ActivityDetails): void;

  /** Makes a change and sends its webhook. The API may show the change only later. */
  abstract act(action: string, by: string, details: ActivityDetails, change: () => void): void;

  /** Puts a cross-reference on each pull request that `text` mentions, once. */
  abstract noteMentions(text: string, by: string): void;

  record(detail: TimelineDetail<P>, actor: string): void {
    const { world } = this.repo;
    this.timeline.push({ ...detail, id: world.nextId(), actor, createdAt: world.now() });
  }

  label(name: string, by = MAINTAINER): void {
    checkLabelName(name);
    const label = this.repo.createLabel(name);
    if (this.labels.includes(label)) return;
    this.act("labeled", by, { label }, () => {
      this.labels = [...this.labels, label];
      this.record({ type: "LabeledEvent", label }, by);
    });
  }

  unlabel(name: string, by = MAINTAINER): void {
    const label = this.labels.find((each) => sameName(each, name));
    if (label === undefined) throw new Refusal(404, "Label does not exist");
    this.act("unlabeled", by, { label }, () => {
      this.labels = this.labels.filter((each) => each !== label);
      this.record({ type: "UnlabeledEvent", label }, by);
    });
  }

  setMilestone(milestone: Milestone | null, by = MAINTAINER): void {
    if (this.milestone === milestone) return;
    this.act(milestone ? "milestoned" : "demilestoned", by, {}, () => {
      this.milestone = milestone;
      if (milestone) this.record({ type: "MilestonedEvent" }, by);
    });
  }

  comment(body: string, by = MAINTAINER): Comment {
    checkCommentBody(body);
    const { world } = this.repo;
    const author = world.accounts.get(by).login;
    const createdAt = world.now();
    const comment = { id: world.nextId(), body, author, createdAt, editedAt: null, reactions: [] };
    this.act("created", by, { comment }, () => {
      this.comments.push(comment);
      this.noteMentions(body, by);
    });
    return comment;
  }

  /** By default its author edits it. GitHub does not say that an edit records a mention. */
  editComment(which: Comment | number, body: string, by?: string): Comment {
    checkCommentBody(body);
    const comment = this.#findComment(which);
    const changes = { body: { from: comment.body } };
    this.act("edited", by ?? comment.author, { comment, extra: { changes } }, () => {
      comment.body = body;
      comment.editedAt = this.repo.world.now();
    });
    return comment;
  }

  deleteComment(which: Comment | number, by = MAINTAINER): void {
    const comment = this.#findComment(which);
    this.act("deleted", by, { comment }, () => {
      this.comments = this.comments.filter((each) => each !== comment);
    });
  }

  edit(text: { title?: string | undefined; body?: string | undefined }, by = MAINTAINER): void {
    const { title = this.title, body = this.body } = text;
    checkLength("Issue", "title", title, MAX_TITLE);
    checkLength("Issue", "body", body ?? "", MAX_BODY);
    const changes = {
      ...(title !== this.title && { title: { from: this.title } }),
      ...(body !== this.body && { body: { from: this.body ?? "" } }),
    };
    if (Object.keys(changes).length === 0) return;
    this.act("edited", by, { extra: { changes } }, () => {
      this.title = title;
      this.body = body || null;
      if (changes.body) this.lastEdit = { at: this.repo.world.now(), by };
      this.noteMentions(body ?? "", by);
    });
  }

  lock(by = MAINTAINER): void {
    this.act("locked", by, {}, () => {
      this.locked = true;
    });
  }

  unlock(by = MAINTAINER): void {
    this.act("unlocked", by, {}, () => {
      this.locked = false;
    });
  }

  #findComment(which: Comment | number): Comment {
    return found(this.comments.find((each) => each === which || each.id === which));
  }
}

export function checkLabelName(name: string): void {
  if (!name.trim() || isLongerThan(name, MAX_LABEL)) {
    throw validationFailed("Label", { code: "invalid", field: "name" });
  }
}

function checkCommentBody(body: string): void {
  checkLength("IssueComment", "body", body, MAX_BODY);
  if (body.trim()) return;
  const message = "Body cannot be blank";
  throw validationFailed("IssueComment", { code: "unprocessable", field: "data", message });
}
