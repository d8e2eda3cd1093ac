import type { PublicKey, Signature } from "openpgp";
import { readSshSignature, signedBytes } from "../../../config/ssh-signature.js";
import { type CommitFields, isSignedByGitHub, serializeCommit } from "../git/commit.js";
import { type Accounts, sameName } from "./accounts.js";

export type VerificationReason =
  | "valid"
  | "unsigned"
  | "unknown_signature_type"
  | "malformed_signature"
  | "no_user"
  | "unknown_key"
  | "bad_email"
  | "unverified_email"
  | "expired_key"
  | "invalid";

/** GitHub's `verification.reason`. Which of several faults it names first is not documented. */
export async function verifyCommit(
  accounts: Accounts,
  commit: CommitFields,
): Promise<VerificationReason> {
  const { signature: armoredSignature, committer } = commit;
  if (armoredSignature === undefined) return "unsigned";
  if (isSignedByGitHub(commit)) return "valid";
  if (armoredSignature.startsWith("-----BEGIN SSH")) return verifySsh(accounts, commit);
  if (!armoredSignature.startsWith("-----BEGIN PGP")) return "unknown_signature_type";
  const { readKey, readSignature } = await import("openpgp");
  const signature = await readSignature({ armoredSignature }).catch(() => undefined);
  const [keyId] = signature?.getSigningKeyIDs() ?? [];
  if (!signature || !keyId) return "malformed_signature";

  const account = accounts.withEmail(committer.email);
  if (!account) return "no_user";
  const keys = await Promise.all(account.gpgKeys.map((armoredKey) => readKey({ armoredKey })));
  const key = keys.find((one) => one.getKeys(keyId).length > 0);
  if (!key) return "unknown_key";
  if (!key.users.some(({ userID }) => sameName(userID?.email ?? "", committer.email))) {
    return "bad_email";
  }
  if (!account.isEmailVerified) return "unverified_email";
  const expiry = await key.getExpirationTime();
  if (expiry instanceof Date && expiry <= new Date()) return "expired_key";
  return (await fits(signature, key, commit)) ? "valid" : "invalid";
}

async function fits(signature: Signature, key: PublicKey, commit: CommitFields): Promise<boolean> {
  const { createMessage, verify } = await import("openpgp");
  const binary = serializeCommit({ ...commit, signature: undefined });
  const message = await createMessage({ binary });
  return verify({ message, signature, verificationKeys: key, expectSigned: true }).then(
    () => true,
    () => false,
  );
}

/** GitHub documents SSH signatures on pushed commits. That its API takes them too is assumed. */
async function verifySsh(accounts: Accounts, commit: CommitFields): Promise<VerificationReason> {
  const read = readSshSignature(commit.signature ?? "");
  if (!read) return "malformed_signature";
  const account = accounts.withEmail(commit.committer.email);
  if (!account) return "no_user";
  const line = account.sshSigningKeys.find((key) =>
    key.includes(read.publicKey.toString("base64")),
  );
  if (!line) return "unknown_key";
  if (!account.isEmailVerified) return "unverified_email";

  const { default: sshpk } = await import("sshpk");
  const payload = serializeCommit({ ...commit, signature: undefined });
  try {
    const key = sshpk.parseKey(line, "ssh");
    if (key.type === "curve25519") return "unknown_key";
    const signature = sshpk.parseSignature(read.signature, key.type, "ssh");
    const verifier = key.createVerify(signature.hashAlgorithm);
    verifier.update(signedBytes(payload, read.hash));
    return read.namespace === "git" && verifier.verify(signature) ? "valid" : "invalid";
  } catch {
    return "malformed_signature";
  }
}
