import { execFile } from "node:child_process";
import { mkdtemp, readFile, rm, writeFile } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { promisify } from "node:util";
import { generateKey } from "openpgp";
import { GIT_ENV, temporaryFolder } from "./git.js";

export const SIGNER = { name: "Zoë Release", email: "release@example.com" };

/** Gives `privateKey` and `publicKey`, armoured. The passphrase is cheap to check. */
export function makeKey(options = {}) {
  return generateKey({ userIDs: [SIGNER], config: { s2kIterationCountByte: 1 }, ...options });
}

/** The same from ssh-keygen, with its `fingerprint`. */
export async function makeSshKey({ passphrase = "", flags = ["-t", "ed25519"] } = {}) {
  const cwd = await mkdtemp(join(tmpdir(), "backporter-test-"));
  const comment = `${SIGNER.name} <${SIGNER.email}>`;
  const args = ["-a", "1", "-f", "key", "-N", passphrase, "-C", comment, ...flags];
  const { stdout } = await promisify(execFile)("ssh-keygen", args, { cwd });
  const privateKey = await readFile(join(cwd, "key"), "utf8");
  const publicKey = await readFile(join(cwd, "key.pub"), "utf8");
  await rm(cwd, { recursive: true });
  return { privateKey, publicKey, fingerprint: /SHA256:\S+/.exec(stdout)?.[0] };
}

/** A file that ssh-keygen accepts, until the test ends. */
export async function keyFile(privateKey) {
  const path = join(await temporaryFolder(), "key");
  await writeFile(path, privateKey, { mode: 0o600 });
  return path;
}

/** The judge: whether `git verify-commit`, trusting only this key, accepts each commit. */
export async function gitVerifies(repo, publicKey, commits) {
  const home = await temporaryFolder();
  await writeFile(join(home, "key.asc"), publicKey);
  // Public keys need no agent, and one would outlive the test.
  await writeFile(join(home, "gpg.conf"), "no-autostart\n");
  await writeFile(join(home, "signers"), `${SIGNER.email} ${publicKey}`);
  const trust = publicKey.includes("PGP") ? 'gpg --batch --import "$GNUPGHOME/key.asc"' : "true";
  const script = `${trust} || exit
    for commit; do git -c gpg.ssh.allowedSignersFile="$GNUPGHOME/signers" verify-commit "$commit"; echo $?; done`;
  const options = { cwd: repo.gitDir, env: { ...GIT_ENV, GNUPGHOME: home } };
  const { stdout } = await promisify(execFile)("sh", ["-c", script, "-", ...commits], options);
  return stdout
    .trim()
    .split("\n")
    .map((status) => status === "0");
}
