import { execFileSync } from "node:child_process";
import { beforeEach, expect, it } from "vitest";
import { GIT_ENV } from "../support/git.js";
import { app, outcomeOf, rowOf, useBot } from "../support/project.js";
import { gitVerifies, keyFile, makeSshKey, SIGNER } from "../support/signing.js";
import { runCommand } from "./support.js";

const { privateKey, publicKey } = await makeSshKey();
const env = { SIGNING_KEY: privateKey };
const bot = useBot({ env });
const BRANCH = "backport-1-to-v1";

const operator = (sshSigningKeys) =>
  Object.assign(bot.sandbox.user("operator"), { email: SIGNER.email, sshSigningKeys });
beforeEach(() => void operator([publicKey]));

it("the bot passes a signature rule, and clears up its own commits", async () => {
  const { repo, land, backports } = await bot.project();
  repo.settings.rulesets = [{ pattern: "**", rules: ["required_signatures"] }];
  const pull = await land(app({ 2: "fix" }));
  expect(outcomeOf(pull, "v1")).toMatchObject({ state: "open", warnings: [] });
  expect(await gitVerifies(repo, publicKey, [BRANCH, "v1"])).toEqual([true, false]);
  await bot.after(backports()[0].close());
  expect(repo.branch(BRANCH)).toBeUndefined();
});

it("the bot keeps a commit that git signed with the same name and key", async () => {
  const { repo, land, backports } = await bot.project();
  await land(app({ 2: "fix" }));
  const path = await keyFile(privateKey);
  const args = `-c gpg.format=ssh commit-tree -S${path} ${BRANCH}^{tree} -p v1 -m Amended`;
  const amended = execFileSync("git", args.split(" "), {
    cwd: repo.gitDir,
    env: { ...GIT_ENV, GIT_COMMITTER_NAME: SIGNER.name, GIT_COMMITTER_EMAIL: SIGNER.email },
    encoding: "utf8",
  }).trim();
  await bot.after(repo.setBranch(BRANCH, amended));
  await bot.after(backports()[0].close());
  expect(repo.branch(BRANCH)).toBe(amended);
});

it("the bot says that GitHub must have the key as a signing key", async () => {
  operator([]);
  const pull = await (await bot.project()).land(app({ 2: "fix" }));
  expect(rowOf(pull, "v1")).toMatch(/does not know the key SHA256:.*as a signing key/);
});

it("pick -S signs", async () => {
  const { repo } = await bot.project();
  const id = await repo.commit({ files: app({ 2: "fix" }) });
  const args = ["pick", repo.fullName, id, "--to", "v1", "-S"];
  const { code, stdout } = await runCommand(bot.sandbox, args, env);
  expect([code, stdout]).toEqual([0, expect.not.stringContaining("Warning")]);
  expect(await gitVerifies(repo, publicKey, [repo.pull(1).head])).toEqual([true]);
});
