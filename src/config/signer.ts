// What the two kinds of signing key have in common.
import { SettingsError } from "./environment-error.js";

export interface Committer {
  name: string;
  email: string;
}

export interface SigningSettings {
  key: string | Uint8Array;
  passphrase?: string | undefined;
  /** What is missing comes from an OpenPGP key's user id, or an SSH key's comment. */
  committer: Partial<Committer>;
  /** What the user calls each setting, for messages. */
  names: { key: string; passphrase: string; committerName: string; committerEmail: string };
}

/** An unlocked key. It is held in a closure, so that logging a signer cannot show it. */
export interface Signer {
  format: "openpgp" | "ssh";
  committer: Committer;
  fingerprint: string;
  expiresAt: Date | undefined;
  /** An armoured, detached signature. Throws a SettingsError once the key has expired. */
  sign(payload: string, notation?: Notation): Promise<string>;
}

/** A remark that is signed along with the data. An SSH signature shows only that there was one. */
export interface Notation {
  name: string;
  value: string;
}

export const KEY_ADVICE =
  "Give it an SSH private key, or the output of `gpg --armor --export-secret-keys KEY_ID`.";

/** For a locked key that did not open. */
export function passphraseError({ passphrase, names }: SigningSettings): SettingsError {
  return new SettingsError(
    passphrase
      ? `${names.passphrase} does not unlock the key in ${names.key}. Set it to that key's passphrase.`
      : `The key in ${names.key} has a passphrase. Set ${names.passphrase}.`,
  );
}
