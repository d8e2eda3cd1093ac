import { z } from "zod";
import type { Notation, Signer } from "../config/signing-key.js";
import type { Author } from "../merge/commit.js";
import type { Sha } from "../merge/objects.js";
import { address, type Repository } from "./repository.js";
import { hasSha } from "./shapes.js";

export interface SignedCommit {
  tree: Sha;
  message: string;
  author: Author;
  signer: Signer;
  notation?: Notation | undefined;
}

/** A commit on GitHub. `verification` is GitHub's `reason`, which is `valid` for a verified one. */
export interface CheckedCommit {
  id: Sha;
  verification: string;
}

const commitAnswer = hasSha.extend({
  verification: z.object({ reason: z.string(), payload: z.string().nullable() }),
});

type CommitAnswer = z.infer<typeof commitAnswer>;

const OFFSET = /([+-]\d\d):?(\d\d)$/;

/** Each signer works for one GitHub. Once that has dropped an offset, trying more wastes writes. */
const signsInUtc = new WeakSet<Signer>();

export async function createSignedCommit(
  repo: Repository,
  commit: SignedCommit,
  parent: Sha,
): Promise<CheckedCommit> {
  let answer: CommitAnswer | undefined;
  // Only the id is remembered: whether GitHub verifies it changes when the operator registers the key.
  const id = await repo.cache.once(repo.id, [commit, parent], async () => {
    answer = await writeWithOffsetOrUtc(repo, commit, parent);
    return answer.sha;
  });
  return answer ? { id, verification: answer.verification.reason } : checkCommit(repo, id);
}

export async function checkCommit(repo: Repository, id: Sha): Promise<CheckedCommit> {
  const route = "GET /repos/{owner}/{repo}/git/commits/{commit_sha}";
  const answer = await repo.api.read(route, { ...address(repo), commit_sha: id }, commitAnswer);
  return { id, verification: answer.verification.reason };
}

/** GitHub does not promise to store the author's offset, and dropping it breaks the signature. */
async function writeWithOffsetOrUtc(
  repo: Repository,
  commit: SignedCommit,
  parent: Sha,
): Promise<CommitAnswer> {
  const { author, signer } = commit;
  const inUtc = { ...commit, author: { ...author, date: utc(Date.parse(author.date)) } };
  if (offsetOf(author) !== "+0000" && !signsInUtc.has(signer)) {
    const first = await write(repo, commit, parent);
    if (first.isIntact) return first;
    const second = await write(repo, inUtc, parent);
    if (second.isIntact) signsInUtc.add(signer);
    return second;
  }
  return write(repo, inUtc, parent);
}

async function write(
  repo: Repository,
  { tree, message, author, signer, notation }: SignedCommit,
  parent: Sha,
): Promise<CommitAnswer & { isIntact: boolean }> {
  const committer = { ...signer.committer, date: utc(Date.now()) };
  const people = `author ${identityLine(author)}\ncommitter ${identityLine(committer)}`;
  const payload = `tree ${tree}\nparent ${parent}\n${people}\n\n${message}`;
  const signature = await signer.sign(payload, notation);
  const answer = await repo.api.write(
    "POST /repos/{owner}/{repo}/git/commits",
    { ...address(repo), tree, parents: [parent], message, author, committer, signature },
    commitAnswer,
  );
  // Of a key that it does not know, GitHub never says `invalid`. Only the payload tells then.
  const { reason, payload: stored } = answer.verification;
  const isAltered = stored !== null && stored.trimEnd() !== payload.trimEnd();
  return { ...answer, isIntact: reason === "valid" || (reason !== "invalid" && !isAltered) };
}

function identityLine(person: Author): string {
  const seconds = Math.floor(Date.parse(person.date) / 1000);
  return `${person.name} <${person.email}> ${seconds} ${offsetOf(person)}`;
}

function offsetOf({ date }: Author): string {
  const offset = OFFSET.exec(date)?.slice(1).join("");
  return offset === undefined || offset === "-0000" ? "+0000" : offset;
}

function utc(epochMs: number): string {
  return new Date(epochMs).toISOString().replace(/\.\d+Z$/, "Z");
}
