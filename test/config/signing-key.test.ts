import { writeFile } from "node:fs/promises";
import { join } from "node:path";
import { inspect } from "node:util";
import { readPrivateKey, revokeKey } from "openpgp";
import { expect, it } from "vitest";
import { checkSigning } from "../../src/app/doctor-signing.js";
import { parseSigning } from "../../src/config/environment.js";
import { openSigner } from "../../src/config/signing-key.js";
import { temporaryFolder } from "../support/git.js";
import { makeKey, SIGNER } from "../support/signing.js";

const DAY = 24 * 60 * 60;
const other = { name: "Other", email: "other@example.com" };
const { privateKey, publicKey } = await makeKey({ userIDs: [SIGNER, other] });
const locked = (await makeKey({ passphrase: "hunter2" })).privateKey;
const parsed = await readPrivateKey({ armoredKey: privateKey });
const withHeader = privateKey.replace("\n", "\nComment: exported for the bot\n");

const aged = async (days, options) =>
  (await makeKey({ date: new Date(Date.now() - days * DAY * 1000), ...options })).privateKey;

async function doctor(variables) {
  return (await checkSigning(variables)).map(({ status, message }) => `${status}: ${message}`);
}

const signsAs = ({ name, email }) => [
  `ok: The key ${parsed.getFingerprint().toUpperCase()} signs as ${name} <${email}>.`,
];

it.each(
  Object.entries({
    "as it is": withHeader,
    "on one line, in quotes": `"${withHeader.replaceAll("\n", "\\r\\n")}"`,
    "with spaces for line ends": withHeader.replaceAll("\n", " "),
    indented: withHeader.replace(/^/gm, "    "),
    "as base64": Buffer.from(privateKey).toString("base64"),
    "as base64 of the binary export": Buffer.from(parsed.write()).toString("base64"),
    "after its public key": publicKey + privateKey,
  }),
)("reads a key %s", async (_, SIGNING_KEY) => {
  expect(await doctor({ SIGNING_KEY })).toEqual(signsAs(SIGNER));
});

it.each([
  ["binary", parsed.write()],
  ["UTF-16", Buffer.from(`\uFEFF${privateKey.replaceAll("\n", "\r\n")}`, "utf16le")],
])("reads a %s file", async (_, bytes) => {
  const path = join(await temporaryFolder(), "key");
  await writeFile(path, bytes);
  expect(await doctor({ SIGNING_KEY_PATH: path })).toEqual(signsAs(SIGNER));
});

it("takes the name that goes with the address", async () => {
  const variables = { SIGNING_KEY: privateKey, SIGNING_COMMITTER_EMAIL: other.email };
  expect(await doctor(variables)).toEqual(signsAs(other));
});

it.each([
  [{ SIGNING_KEY: "hunter2" }, /holds no OpenPGP or SSH key.*--export-secret-keys/],
  [{ SIGNING_KEY: publicKey }, /only a public key/],
  [{ SIGNING_KEY: privateKey + locked }, /several secret keys/],
  [{ SIGNING_KEY_PATH: "/no/such/file" }, /SIGNING_KEY_PATH .* cannot be read \(ENOENT\)/],
  [{ SIGNING_KEY_PASSPHRASE: "hunter2" }, /is set, but no signing key is/],
  [{ SIGNING_KEY: locked }, /Set SIGNING_KEY_PASSPHRASE/],
  [{ SIGNING_KEY: locked, SIGNING_KEY_PASSPHRASE: "hunter3" }, /does not unlock/],
  [{ SIGNING_KEY: privateKey, SIGNING_COMMITTER_EMAIL: "x@y.z" }, /Set it to release@.* or other@/],
  [{ SIGNING_KEY: privateKey, SIGNING_COMMITTER_NAME: "A <b>" }, /Set SIGNING_COMMITTER_NAME/],
  [{ SIGNING_KEY: await aged(0, { userIDs: [{ name: "A" }] }) }, /names no email address/],
  [{ SIGNING_KEY: await aged(2, { keyExpirationTime: DAY }) }, /expired on \d{4}-/],
  [{ SIGNING_KEY: (await revokeKey({ key: parsed })).privateKey }, /is revoked/],
])("names the fault, and shows no secret: %#", async (variables, fault) => {
  const [finding] = await doctor(variables);
  expect(finding).toMatch(/^fail: (?!.*(hunter|[\w+/]{40}))/);
  expect(finding).toMatch(fault);
});

it("warns a month before a signing subkey expires", async () => {
  const SIGNING_KEY = await aged(1, { subkeys: [{ sign: true, keyExpirationTime: 9 * DAY }] });
  expect(await doctor({ SIGNING_KEY })).toEqual([expect.stringMatching(/^warn: .*expires on/)]);
});

it("gives a signer that is safe to log", async () => {
  const settings = parseSigning({ SIGNING_KEY: locked, SIGNING_KEY_PASSPHRASE: "hunter2" });
  const shown = inspect(await openSigner(settings), { depth: null, showHidden: true });
  expect(shown).not.toMatch(/hunter2|PRIVATE KEY|keyPacket|Uint8Array/);
});
