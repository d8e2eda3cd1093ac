import type { Key, PrivateKey } from "openpgp";
import { SettingsError } from "./environment-error.js";
import { packetsIn } from "./openpgp-armour.js";
import {
  type Committer,
  KEY_ADVICE,
  type Notation,
  passphraseError,
  type Signer,
  type SigningSettings,
} from "./signer.js";

export async function openOpenPgpSigner(settings: SigningSettings): Promise<Signer> {
  const { names } = settings;
  const locked = await readKey(settings);
  if (await locked.isRevoked()) {
    throw new SettingsError(`The key in ${names.key} is revoked. Set it to another.`);
  }
  await checkUsable(locked, names.key);
  const key = await unlock(locked, settings);
  const signer: Signer = {
    format: "openpgp",
    committer: await committerFor(key, settings),
    fingerprint: key.getFingerprint().toUpperCase(),
    expiresAt: await expiryOf(key),
    async sign(payload, notation) {
      await checkUsable(key, names.key);
      return signWith(key, payload, notation);
    },
  };
  // An export can list a signing key whose secret part is elsewhere, as on a smart card.
  await signer.sign("probe").catch(() => {
    throw new SettingsError(
      `${names.key} lacks the secret part of its signing key. Export it where that is on disk, and not on a smart card.`,
    );
  });
  return signer;
}

async function readKey({ key: source, names }: SigningSettings): Promise<PrivateKey> {
  const { readKeys } = await import("openpgp");
  const keys: Key[] = await readKeys({ binaryKeys: packetsIn(source) }).catch(() => []);
  const [key, ...others] = keys.filter((one): one is PrivateKey => one.isPrivate());
  if (key && others.length === 0) return key;
  const none = keys.length > 0 ? "only a public key" : "no OpenPGP or SSH key";
  throw new SettingsError(
    `${names.key} holds ${key ? "several secret keys" : none}. ${KEY_ADVICE}`,
  );
}

async function checkUsable(key: PrivateKey, name: string): Promise<void> {
  if (await key.getSigningKey().catch(() => undefined)) return;
  const expiry = await expiryOf(key);
  throw new SettingsError(
    expiry && expiry <= new Date()
      ? `The key in ${name} expired on ${expiry.toISOString().slice(0, 10)}. Extend it with \`gpg --quick-set-expire\`, export it again, and add it to GitHub again.`
      : `The key in ${name} cannot sign: it has no valid signing key of a safe kind. Add one with \`gpg --quick-add-key FINGERPRINT ed25519 sign\`, and export it again.`,
  );
}

/** A signing subkey can end before the primary key does. */
async function expiryOf(key: PrivateKey): Promise<Date | undefined> {
  // With null for a date, the library passes over no key for its age.
  const signingKey = await key
    .getSigningKey()
    .catch(() => key.getSigningKey(undefined, null))
    .catch(() => key);
  const ends = await Promise.all([key.getExpirationTime(), signingKey.getExpirationTime()]);
  return ends.filter((end) => end instanceof Date).sort((a, b) => a.getTime() - b.getTime())[0];
}

async function unlock(key: PrivateKey, settings: SigningSettings): Promise<PrivateKey> {
  if (key.isDecrypted()) return key;
  const { decryptKey } = await import("openpgp");
  return decryptKey({ privateKey: key, passphrase: settings.passphrase ?? "" }).catch(() => {
    throw passphraseError(settings);
  });
}

/** GitHub verifies a commit only if the key names the committer's address. */
async function committerFor(
  key: PrivateKey,
  { committer, names }: SigningSettings,
): Promise<Committer> {
  const { user: primary } = await key.getPrimaryUser();
  const ids = [primary, ...key.users].flatMap(({ userID }) => (userID?.email ? [userID] : []));
  const wanted = committer.email?.toLowerCase();
  const id = ids.find(({ email }) => wanted === undefined || email.toLowerCase() === wanted);
  if (!id) {
    const addresses = [...new Set(ids.map(({ email }) => email))].join(" or ");
    throw new SettingsError(
      addresses
        ? `${names.committerEmail} is not an address of the key in ${names.key}, so GitHub would not verify the commits. Set it to ${addresses}, or leave it out.`
        : `The key in ${names.key} names no email address. Add the committer's with \`gpg --quick-add-uid\`, and export it again.`,
    );
  }
  return { name: (committer.name ?? id.name).trim(), email: committer.email ?? id.email };
}

async function signWith(key: PrivateKey, payload: string, notation?: Notation): Promise<string> {
  const { createMessage, sign } = await import("openpgp");
  const signatureNotations = (notation ? [notation] : []).map(({ name, value }) => ({
    ...{ name, value: Buffer.from(value) },
    ...{ humanReadable: true, critical: false },
  }));
  // As text, the library would sign it with CRLF line ends.
  const message = await createMessage({ binary: Buffer.from(payload) });
  const armour: string = await sign({
    message,
    signingKeys: key,
    detached: true,
    signatureNotations,
  });
  return armour.trimEnd();
}
