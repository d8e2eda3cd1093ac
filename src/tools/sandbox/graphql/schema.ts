import { buildSchema, type GraphQLSchema, isScalarType } from "graphql";

const PAGE = "first: Int, last: Int, after: String, before: String";
const ACTOR = "login: String! url: URI!";
const OWNER = "id: ID! repository(name: String!, followRenames: Boolean = true): Repository";
const EVENT = "id: ID! createdAt: DateTime! actor: Actor";
const OBJECT = "oid: GitObjectID!";

/** The name of each connection, without "Connection", and the type of its nodes. */
const CONNECTIONS = Object.entries({
  Commit: "Commit",
  CommitHistory: "Commit",
  IssueComment: "IssueComment",
  Label: "Label",
  PullRequest: "PullRequest",
  PullRequestChangedFile: "PullRequestChangedFile",
  PullRequestCommit: "PullRequestCommit",
  PullRequestReview: "PullRequestReview",
  PullRequestStackEntry: "PullRequestStackEntry",
  PullRequestTimelineItems: "PullRequestTimelineItems",
  Ref: "Ref",
  ReviewRequest: "ReviewRequest",
  User: "User",
}).map(
  ([name, node]) =>
    `type ${name}Connection { nodes: [${node}] pageInfo: PageInfo! totalCount: Int! }`,
);

/** A strict subset of GitHub's schema. */
const SDL = `
  scalar Base64String scalar BigInt scalar DateTime scalar GitObjectID scalar GitRefname
  scalar GitTimestamp scalar URI

  type Query {
    node(id: ID!): Node
    repository(owner: String!, name: String!, followRenames: Boolean = true): Repository
    viewer: User!
  }
  interface Node { id: ID! }
  type PageInfo {
    hasNextPage: Boolean! hasPreviousPage: Boolean! startCursor: String endCursor: String
  }
  ${CONNECTIONS.join("\n")}

  interface Actor { ${ACTOR} }
  interface RepositoryOwner { login: String! ${OWNER} }
  type User implements Actor & Node & RepositoryOwner {
    ${ACTOR} ${OWNER} name: String email: String! databaseId: Int
  }
  type Organization implements Actor & Node & RepositoryOwner { ${ACTOR} ${OWNER} }
  type Bot implements Actor & Node { ${ACTOR} id: ID! databaseId: Int }
  type Team { slug: String! }

  type Repository implements Node {
    id: ID! databaseId: Int name: String! nameWithOwner: String! url: URI!
    hasIssuesEnabled: Boolean!
    isArchived: Boolean! isPrivate: Boolean! owner: RepositoryOwner! defaultBranchRef: Ref
    object(oid: GitObjectID, expression: String): GitObject
    ref(qualifiedName: String!): Ref
    refs(refPrefix: String!, query: String, ${PAGE}): RefConnection
    pullRequest(number: Int!): PullRequest
    pullRequests(
      headRefName: String, baseRefName: String, states: [PullRequestState!], labels: [String!]
      orderBy: IssueOrder, ${PAGE}
    ): PullRequestConnection!
    labels(query: String, ${PAGE}): LabelConnection
  }
  type Ref { id: ID! name: String! prefix: String! target: GitObject }
  type Label { name: String! }
  input IssueOrder { field: IssueOrderField! direction: OrderDirection! }
  enum IssueOrderField { CREATED_AT UPDATED_AT }
  enum OrderDirection { ASC DESC }

  type PullRequest implements Node {
    id: ID! number: Int! url: URI! title: String! body: String! state: PullRequestState!
    isDraft: Boolean! merged: Boolean! locked: Boolean! author: Actor mergedBy: Actor
    lastEditedAt: DateTime editor: Actor
    mergedAt: DateTime closedAt: DateTime createdAt: DateTime! updatedAt: DateTime!
    baseRefName: String! baseRefOid: GitObjectID! headRefName: String! headRefOid: GitObjectID!
    headRef: Ref isCrossRepository: Boolean! repository: Repository! changedFiles: Int!
    milestone: Milestone mergeCommit: Commit autoMergeRequest: AutoMergeRequest
    isMergeQueueEnabled: Boolean! isInMergeQueue: Boolean! mergeQueueEntry: MergeQueueEntry
    stack: PullRequestStack stackEntry: PullRequestStackEntry
    labels(${PAGE}): LabelConnection
    assignees(${PAGE}): UserConnection!
    reviewRequests(${PAGE}): ReviewRequestConnection
    latestReviews(${PAGE}): PullRequestReviewConnection
    files(${PAGE}): PullRequestChangedFileConnection
    commits(${PAGE}): PullRequestCommitConnection!
    comments(${PAGE}): IssueCommentConnection!
    timelineItems(
      itemTypes: [PullRequestTimelineItemsItemType!], ${PAGE}
    ): PullRequestTimelineItemsConnection!
  }
  enum PullRequestState { OPEN CLOSED MERGED }
  type PullRequestStack {
    id: ID! number: Int! baseRefName: String! size: Int!
    entries(${PAGE}): PullRequestStackEntryConnection!
  }
  type PullRequestStackEntry {
    id: ID! position: Int! pullRequest: PullRequest stack: PullRequestStack
  }
  type Milestone { number: Int! title: String! description: String }
  type AutoMergeRequest {
    mergeMethod: PullRequestMergeMethod! enabledAt: DateTime enabledBy: Actor
  }
  type MergeQueueEntry { enqueuer: Actor! enqueuedAt: DateTime! headCommit: Commit }
  enum PullRequestMergeMethod { MERGE SQUASH REBASE }
  type ReviewRequest { requestedReviewer: RequestedReviewer }
  union RequestedReviewer = Bot | Team | User
  type PullRequestReview { author: Actor state: PullRequestReviewState! }
  enum PullRequestReviewState { APPROVED CHANGES_REQUESTED COMMENTED }
  type PullRequestChangedFile { path: String! changeType: PatchStatus! }
  enum PatchStatus { ADDED DELETED RENAMED MODIFIED }
  type PullRequestCommit { commit: Commit! }
  type IssueComment {
    id: ID! databaseId: Int fullDatabaseId: BigInt url: URI! body: String! author: Actor
    createdAt: DateTime! updatedAt: DateTime! lastEditedAt: DateTime
    viewerDidAuthor: Boolean! reactionGroups: [ReactionGroup!]
  }
  type ReactionGroup { content: ReactionContent! viewerHasReacted: Boolean! }
  enum ReactionContent { THUMBS_UP THUMBS_DOWN LAUGH HOORAY CONFUSED HEART ROCKET EYES }

  enum PullRequestTimelineItemsItemType {
    LABELED_EVENT UNLABELED_EVENT MERGED_EVENT CLOSED_EVENT REOPENED_EVENT CROSS_REFERENCED_EVENT
    ISSUE_COMMENT MILESTONED_EVENT
  }
  union PullRequestTimelineItems = LabeledEvent | UnlabeledEvent | MergedEvent | ClosedEvent
    | ReopenedEvent | CrossReferencedEvent | IssueComment | MilestonedEvent
  type MilestonedEvent { ${EVENT} }
  type LabeledEvent { ${EVENT} label: Label! }
  type UnlabeledEvent { ${EVENT} label: Label! }
  type MergedEvent { ${EVENT} commit: Commit }
  type ClosedEvent { ${EVENT} }
  type ReopenedEvent { ${EVENT} }
  type CrossReferencedEvent { ${EVENT} source: ReferencedSubject! isCrossRepository: Boolean! }
  union ReferencedSubject = PullRequest

  interface GitObject { ${OBJECT} }
  type Commit implements GitObject {
    ${OBJECT} message: String! messageHeadline: String! tree: Tree!
    committedDate: DateTime! authoredDate: DateTime! author: GitActor committer: GitActor
    parents(${PAGE}): CommitConnection!
    history(first: Int, after: String, path: String, since: GitTimestamp): CommitHistoryConnection!
    blame(path: String!): Blame!
    associatedPullRequests(${PAGE}): PullRequestConnection
    file(path: String!): TreeEntry
    signature: GitSignature
  }
  interface GitSignature { signature: String! }
  type GpgSignature implements GitSignature { signature: String! }
  type SshSignature implements GitSignature { signature: String! }
  type GitActor { name: String email: String date: GitTimestamp }
  type Blame { ranges: [BlameRange!]! }
  type BlameRange { startingLine: Int! endingLine: Int! commit: Commit! }
  type Tree implements GitObject { ${OBJECT} entries: [TreeEntry!] }
  type TreeEntry {
    ${OBJECT} name: String! nameRaw: Base64String! mode: Int! type: String! size: Int!
    object: GitObject
  }
  type Blob implements GitObject {
    ${OBJECT} byteSize: Int! isBinary: Boolean isTruncated: Boolean! text: String
  }

  type Mutation {
    updateRefs(input: UpdateRefsInput!): UpdateRefsPayload
    enablePullRequestAutoMerge(
      input: EnablePullRequestAutoMergeInput!
    ): EnablePullRequestAutoMergePayload
    disablePullRequestAutoMerge(
      input: DisablePullRequestAutoMergeInput!
    ): DisablePullRequestAutoMergePayload
    dequeuePullRequest(input: DequeuePullRequestInput!): DequeuePullRequestPayload
    markPullRequestReadyForReview(
      input: MarkPullRequestReadyForReviewInput!
    ): MarkPullRequestReadyForReviewPayload
    convertPullRequestToDraft(input: ConvertPullRequestToDraftInput!): ConvertPullRequestToDraftPayload
  }
  input UpdateRefsInput { clientMutationId: String repositoryId: ID! refUpdates: [RefUpdate!]! }
  input RefUpdate {
    name: GitRefname! afterOid: GitObjectID! beforeOid: GitObjectID force: Boolean = false
  }
  type UpdateRefsPayload { clientMutationId: String }
  input EnablePullRequestAutoMergeInput {
    clientMutationId: String pullRequestId: ID! expectedHeadOid: GitObjectID
    mergeMethod: PullRequestMergeMethod = MERGE
  }
  type EnablePullRequestAutoMergePayload { clientMutationId: String pullRequest: PullRequest }
  input DisablePullRequestAutoMergeInput { clientMutationId: String pullRequestId: ID! }
  type DisablePullRequestAutoMergePayload { clientMutationId: String pullRequest: PullRequest }
  input DequeuePullRequestInput { clientMutationId: String id: ID! }
  type DequeuePullRequestPayload { clientMutationId: String }
  input ConvertPullRequestToDraftInput { clientMutationId: String pullRequestId: ID! }
  type ConvertPullRequestToDraftPayload { clientMutationId: String pullRequest: PullRequest }
  input MarkPullRequestReadyForReviewInput { clientMutationId: String pullRequestId: ID! }
  type MarkPullRequestReadyForReviewPayload { clientMutationId: String pullRequest: PullRequest }
`;

const SCALAR_FORMS = {
  GitObjectID: /^[0-9a-f]{40}$/i,
  GitTimestamp: /^\d{4}-\d\d-\d\dT\d\d:\d\d:\d\d(\.\d+)?(Z|[+-]\d\d:?\d\d)$/,
};

export const schema: GraphQLSchema = buildSchema(SDL);

for (const [name, form] of Object.entries(SCALAR_FORMS)) {
  const type = schema.getType(name);
  if (!isScalarType(type)) continue;
  type.parseValue = (value) => {
    if (typeof value === "string" && form.test(value)) return value;
    throw new TypeError(`Could not coerce value ${JSON.stringify(value)} to ${name}`);
  };
  type.parseLiteral = (node) => type.parseValue("value" in node ? node.value : undefined);
}
