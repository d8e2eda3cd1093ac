import { SettingsError } from "./environment-error.js";
import { openOpenPgpSigner } from "./openpgp-key.js";
import type { Signer, SigningSettings } from "./signer.js";
import { isSshKey, openSshSigner } from "./ssh-key.js";

export type { Notation, Signer, SigningSettings } from "./signer.js";

/**
 * Throws a SettingsError unless the key can sign for the committer. No message quotes the key, the
 * passphrase or a library, whose errors may hold parts of its input.
 */
export async function openSigner(settings: SigningSettings): Promise<Signer> {
  const signer = await (isSshKey(settings.key) ? openSshSigner : openOpenPgpSigner)(settings);
  if (!/^[^<>\p{Cc}]+$/u.test(signer.committer.name)) {
    throw new SettingsError(
      `The committer has no name that git takes. Set ${settings.names.committerName} to one without < or >.`,
    );
  }
  return signer;
}
