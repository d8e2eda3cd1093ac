import type { Signer } from "../config/signing-key.js";

const REGISTER = "under Settings, SSH and GPG keys";
const UNAVAILABLE = "its verification service did not answer. Look at the commit again later.";

/** By GitHub's `verification.reason`: the cause, and then the remedy. */
function explanations({
  committer: { email },
  fingerprint,
  format,
}: Signer): Record<string, string> {
  const key = `key ${format === "ssh" ? fingerprint : fingerprint.slice(-16)}`;
  // GitHub keeps SSH keys for signing apart from those for logging in.
  const role = format === "ssh" ? ", as a signing key" : "";
  return {
    unknown_key: `it does not know the ${key}. Add the public key to the account that has ${email}, ${REGISTER}${role}.`,
    unknown_signature_type: "it does not take this kind of signature. Use an OpenPGP key.",
    no_user: `no account has the address ${email}. Add it to the account that has the ${key}.`,
    unverified_email: `the address ${email} is not verified. Verify it in that account's settings.`,
    bad_email: `its copy of the ${key} does not name ${email}. Add the public key again, ${REGISTER}.`,
    expired_key: `its copy of the ${key} has expired. Add the extended public key, ${REGISTER}.`,
    not_signing_key: `its copy of the ${key} may not sign. Add the public key again, ${REGISTER}.`,
    unsigned: "the branch is from an earlier, unsigned run. Delete it, and backport again.",
    gpgverify_error: UNAVAILABLE,
    gpgverify_unavailable: UNAVAILABLE,
  };
}

/** Plain text that says why GitHub does not show a commit as verified, and what to do. */
export function explainUnverified(reason: string, signer: Signer): string {
  const explanation =
    explanations(signer)[reason] ??
    "the signature does not fit the commit as it was stored. Sign it in a clone, with git commit --amend -S.";
  return `GitHub did not verify the signature (${reason}): ${explanation}`;
}
