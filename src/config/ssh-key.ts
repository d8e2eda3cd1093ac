import type { PrivateKey } from "sshpk";
import { decodeKeyText } from "./decode.js";
import { SettingsError } from "./environment-error.js";
import { type Committer, passphraseError, type Signer, type SigningSettings } from "./signer.js";
import { signWithSsh } from "./ssh-signature.js";

const PEM = /-----BEGIN\s+((?:[A-Z]+\s+)?PRIVATE)\s+KEY-----(.*?)(?:-----END|$)/gs;
/** Only a locked key of the older PEM format has these. */
const HEADER = /(?:Proc-Type|DEK-Info): \S+/g;
const PUBLIC = /\b(?:ssh-(?:ed25519|rsa|dss)|ecdsa-sha2-\w+)(?:@openssh\.com)?\s+AAAA|BEGIN\s+SSH2/;
const PUTTY = /PuTTY-User-Key-File/;
/** ssh-keygen's default comment is `user@host`, which is nobody's address. */
const COMMENT = /^(?:(?<name>[^<>]*)<)?(?<email>[^\s<>@]+@[^\s<>@]+\.[a-z]{2,})>?$/i;
const LOCAL_HOST = /\.(?:local|localdomain|lan|home|internal)$/i;
const MAKE_ONE = "Make one with `ssh-keygen -t ed25519`.";

/** Also true of the wrong half of a key, so that the message can name the right one. */
export function isSshKey(source: SigningSettings["key"]): boolean {
  return sshText(source) !== undefined;
}

export async function openSshSigner(settings: SigningSettings): Promise<Signer> {
  const key = await unlock(pemOf(settings), settings);
  if (!["ed25519", "ecdsa", "rsa"].includes(key.type)) {
    throw new SettingsError(
      `GitHub takes no key of the kind in ${settings.names.key}. ${MAKE_ONE}`,
    );
  }
  return {
    format: "ssh",
    committer: committerFor(key.comment ?? "", settings),
    fingerprint: key.fingerprint("sha256").toString(),
    expiresAt: undefined,
    sign: async (payload, notation) => signWithSsh(key, payload, notation !== undefined),
  };
}

/** The key as it is, or out of its base64. */
function sshText(source: SigningSettings["key"]): string | undefined {
  const text = decodeKeyText(Buffer.from(source));
  return [text, decodeKeyText(Buffer.from(text, "base64"))].find(
    // An OpenPGP key's user id may quote anything.
    (each) => !/BEGIN\s+PGP/.test(each) && [PEM, PUBLIC, PUTTY].some((form) => each.match(form)),
  );
}

/** The library reads only well-formed PEM, and pasting can indent a key or join its lines. */
function pemOf({ key, names }: SigningSettings): string {
  const text = sshText(key) ?? "";
  const [block, another] = text.matchAll(PEM);
  if (!block || another) {
    const fault = another
      ? "several private keys. Give it one."
      : PUTTY.test(text)
        ? "a key in PuTTY's format. Export it from PuTTYgen as an OpenSSH key."
        : "only a public key. Give it the private one, whose file has no .pub.";
    throw new SettingsError(`${names.key} holds ${fault}`);
  }
  const [, kind = "", body = ""] = block;
  const label = `${kind.replace(/\s+/, " ")} KEY-----`;
  const lines = [...(body.match(HEADER) ?? []), body.replace(HEADER, "").replace(/\s/g, "")];
  return [`-----BEGIN ${label}`, ...lines, `-----END ${label}`].join("\n");
}

async function unlock(pem: string, settings: SigningSettings): Promise<PrivateKey> {
  const { default: sshpk } = await import("sshpk");
  const { passphrase, names } = settings;
  try {
    return sshpk.parsePrivateKey(pem, "pem");
  } catch (error) {
    if (!(error instanceof sshpk.KeyEncryptedError)) {
      throw new SettingsError(
        `The SSH key in ${names.key} can't be read: it is incomplete, or needs a security key. ${MAKE_ONE}`,
      );
    }
  }
  if (!passphrase) throw passphraseError(settings);
  try {
    return sshpk.parsePrivateKey(pem, "pem", { passphrase });
  } catch {
    throw passphraseError(settings);
  }
}

/** GitHub looks for the key in the account that has the committer's address. */
function committerFor(comment: string, { committer, names }: SigningSettings): Committer {
  const named = LOCAL_HOST.test(comment) ? undefined : COMMENT.exec(comment.trim())?.groups;
  const email = committer.email ?? named?.email;
  if (!email || !/^[^\s<>@\p{Cc}]+@[^\s<>@\p{Cc}]+$/u.test(email)) {
    throw new SettingsError(
      `An SSH key needs the committer's address. Set ${names.committerEmail} to a verified address of the GitHub account that has the key.`,
    );
  }
  const name = committer.name ?? (named?.name?.trim() || email.replace(/^\d+\+|@.*/g, ""));
  return { name: name.trim(), email };
}
