export const GITHUB_LIMITS = {
  blobReadBytes: 100 * 1024 * 1024,
  blobWriteBytes: 40 * 1024 * 1024,
  /** GraphQL cuts `Blob.text` here. */
  blobTextBytes: 512_000,
  /** A GraphQL query with more `object` fields times out. GitHub states no such number. */
  graphqlBatchObjects: Number.POSITIVE_INFINITY,
  /** Nor does it state the most pull requests that a query may ask for, by page size or by alias. */
  graphqlPulls: Number.POSITIVE_INFINITY,
  /** `GET /issues` refuses a higher `page` that comes without a cursor. */
  issuePages: 99,
  /** A recursive tree listing is truncated past either of these. */
  treeListingEntries: 100_000,
  treeListingBytes: 7_000_000,
  /** So is the listing of a single directory, past this. */
  directoryListingEntries: 100_000,
  treeRequestEntries: 200,
  treeRequestBytes: 2_500_000,
  pullCommits: 250,
  pullFiles: 3000,
  /** A `push` event lists this many commits, and this many files of each. */
  pushCommits: 2048,
  pushFiles: 3000,
  rebaseCommits: 100,
  webhookPayloadBytes: 25_000_000,
  webhookTimeoutMs: 10_000,
};

export type Limits = typeof GITHUB_LIMITS;

export const MAX_TITLE = 256;
export const MAX_BODY = 65_536;
