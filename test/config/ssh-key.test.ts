import { execFileSync } from "node:child_process";
import { writeFile } from "node:fs/promises";
import { join } from "node:path";
import { inspect } from "node:util";
import { expect, it } from "vitest";
import { checkSigning } from "../../src/app/doctor-signing.js";
import { parseSigning } from "../../src/config/environment.js";
import { openSigner } from "../../src/config/signing-key.js";
import { git, temporaryFolder } from "../support/git.js";
import { gitVerifies, keyFile, makeSshKey, SIGNER } from "../support/signing.js";

const { privateKey, publicKey, fingerprint } = await makeSshKey();
const locked = (await makeSshKey({ passphrase: "hunter2" })).privateKey;
const commented = async (text) =>
  (await makeSshKey({ flags: ["-t", "ed25519", "-C", text] })).privateKey;

async function doctor(variables) {
  return (await checkSigning(variables)).map(({ status, message }) => `${status}: ${message}`);
}

it.each([
  "-t ed25519",
  "-t ecdsa -b 256",
  "-t ecdsa -b 384",
  "-t ecdsa -b 521",
  "-t rsa -b 2048",
  "-t rsa -b 2048 -m PEM",
])("git verifies what a locked key of %s signs, with and without the mark", async (flags) => {
  const key = await makeSshKey({ passphrase: "größer", flags: flags.split(" ") });
  const variables = { SIGNING_KEY_PASSPHRASE: "größer", SIGNING_COMMITTER_EMAIL: SIGNER.email };
  const signer = await openSigner(
    parseSigning({ ...variables, SIGNING_KEY_PATH: await keyFile(key.privateKey) }),
  );
  const gitDir = await temporaryFolder();
  await git(gitDir, "init", "--quiet", "--bare");
  const person = `A <${SIGNER.email}> 1700000000 +0000`;
  const head = `tree ${"0".repeat(39)}1\nauthor ${person}\ncommitter ${person}\n`;
  const files = [];
  // Half of the signatures on the largest curve are a byte short, so it takes several.
  for (const [index, message] of ["✓\n", "b", "c", "d", "altered"].entries()) {
    const mark = index % 2 ? { name: "n", value: "v" } : undefined;
    const signature = await signer.sign(`${head}\n${message}`, mark);
    const header = `gpgsig ${signature.replaceAll("\n", "\n ")}`;
    files.push(join(gitDir, `commit-${index}`));
    await writeFile(files[index], `${head}${header}\n\n${message.replace("altered", "e")}`);
  }
  const ids = (await git(gitDir, "hash-object", "-w", "-t", "commit", ...files)).split("\n");
  expect(await gitVerifies({ gitDir }, key.publicKey, ids)).toEqual([
    true,
    true,
    true,
    true,
    false,
  ]);
});

it("signs a person's commit exactly as ssh-keygen does", async () => {
  const signer = await openSigner(parseSigning({ SIGNING_KEY: privateKey }));
  const args = ["-q", "-Y", "sign", "-n", "git", "-f", await keyFile(privateKey)];
  const expected = execFileSync("ssh-keygen", args, { input: "payload\n", encoding: "utf8" });
  expect(await signer.sign("payload\n")).toBe(expected.trimEnd());
});

it.each(
  Object.entries({
    "on one line, in quotes": `"${privateKey.replaceAll("\n", "\\r\\n")}"`,
    "with spaces for line ends": privateKey.replaceAll("\n", " "),
    indented: privateKey.replace(/^/gm, "    "),
    "as base64": Buffer.from(privateKey).toString("base64"),
    "as base64 of UTF-16": Buffer.from(`\uFEFF${privateKey}`, "utf16le").toString("base64"),
    "after its public key": publicKey + privateKey,
  }),
)("reads a key %s", async (_, SIGNING_KEY) => {
  expect(await doctor({ SIGNING_KEY })).toEqual([
    `ok: The key ${fingerprint} signs as ${SIGNER.name} <${SIGNER.email}>.`,
  ]);
});

it.each([
  [{ SIGNING_KEY: await commented("ports@example.com") }, "ports <ports@example.com>"],
  [{ SIGNING_COMMITTER_NAME: "Ports" }, `Ports <${SIGNER.email}>`],
  [{ SIGNING_COMMITTER_EMAIL: "a@example.org" }, `${SIGNER.name} <a@example.org>`],
])("finds the committer: %#", async (variables, committer) => {
  expect((await doctor({ SIGNING_KEY: privateKey, ...variables }))[0]).toContain(`as ${committer}`);
});

it.each([
  [{ SIGNING_KEY: publicKey }, /only a public key.*no \.pub/],
  [{ SIGNING_KEY: privateKey + locked }, /several private keys/],
  [{ SIGNING_KEY: privateKey.slice(0, 200) }, /is incomplete/],
  [{ SIGNING_KEY: "PuTTY-User-Key-File-3: ssh-ed25519" }, /PuTTYgen/],
  [{ SIGNING_KEY: locked }, /Set SIGNING_KEY_PASSPHRASE/],
  [{ SIGNING_KEY: locked, SIGNING_KEY_PASSPHRASE: "hunter3" }, /does not unlock/],
  [{ SIGNING_KEY: await commented("me@laptop") }, /Set SIGNING_COMMITTER_EMAIL/],
  [{ SIGNING_KEY: await commented("me@laptop.local") }, /Set SIGNING_COMMITTER_EMAIL/],
  [{ SIGNING_KEY: privateKey, SIGNING_COMMITTER_EMAIL: "a> b" }, /SIGNING_COMMITTER_EMAIL/],
  [{ SIGNING_KEY: privateKey, SIGNING_COMMITTER_NAME: "A <b>" }, /Set SIGNING_COMMITTER_NAME/],
])("names the fault, and shows no secret: %#", async (variables, fault) => {
  const [finding] = await doctor(variables);
  expect(finding).toMatch(/^fail: (?!.*(hunter|[\w+/]{40}))/);
  expect(finding).toMatch(fault);
});

it("gives a signer that is safe to log", async () => {
  const settings = parseSigning({ SIGNING_KEY: locked, SIGNING_KEY_PASSPHRASE: "hunter2" });
  const shown = inspect(await openSigner(settings), { depth: null, showHidden: true });
  expect(shown).not.toMatch(/hunter2|PRIVATE KEY|Buffer|Uint8Array/);
});
