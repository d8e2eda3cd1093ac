// People are logins throughout, and times are ISO 8601. `P` is the type of a pull request.

export const REACTIONS = {
  "+1": "THUMBS_UP",
  "-1": "THUMBS_DOWN",
  laugh: "LAUGH",
  hooray: "HOORAY",
  confused: "CONFUSED",
  heart: "HEART",
  rocket: "ROCKET",
  eyes: "EYES",
} as const;

export interface Reaction {
  id: number;
  content: keyof typeof REACTIONS;
  by: string;
  createdAt: string;
}

export interface Comment {
  id: number;
  body: string;
  author: string;
  createdAt: string;
  editedAt: string | null;
  reactions: Reaction[];
}

export type TimelineDetail<P> =
  | { type: "LabeledEvent" | "UnlabeledEvent"; label: string }
  | { type: "MilestonedEvent" | "MergedEvent" | "ClosedEvent" | "ReopenedEvent" }
  | { type: "CrossReferencedEvent"; source: P };

export type TimelineEvent<P> = TimelineDetail<P> & { id: number; actor: string; createdAt: string };

export interface ActivityDetails {
  comment?: Comment;
  label?: string;
  /** Further fields of the payload. */
  extra?: object;
}

/** Something that happened to a pull request, and that a webhook tells of. */
export interface Activity<P> extends ActivityDetails {
  action: string;
  pull: P;
  sender: string;
}

export interface Stack<P> {
  id: number;
  number: number;
  /** The branch that it lands on, and its tip before that. */
  base: string;
  baseSha: string;
  /** Lowest first. */
  pulls: P[];
}

export interface Review {
  author: string;
  state: "APPROVED" | "CHANGES_REQUESTED" | "COMMENTED";
}

export interface AutoMerge {
  method: "merge" | "squash" | "rebase";
  by: string;
  enabledAt: string;
}

/** What a merge queue would put on the base. Each holds one pull request, squashed. */
export interface MergeGroup {
  branch: string;
  baseSha: string;
  headSha: string;
}

export interface QueueEntry {
  by: string;
  enqueuedAt: string;
  group: MergeGroup;
}

export interface Milestone {
  number: number;
  title: string;
  description?: string;
}

export interface CheckRun {
  id: number;
  appId: number;
  name: string;
  headSha: string;
  status: string;
  conclusion: string | null;
  externalId: string | null;
  detailsUrl: string | null;
  output: { title: string; summary: string; text?: string | undefined } | null;
  annotations: unknown[];
  startedAt: string;
  completedAt: string | null;
}
