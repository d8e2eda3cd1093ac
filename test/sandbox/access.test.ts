import { expect, it } from "vitest";
import { at, jwt, refusal, setup } from "./setup.js";

it("verifies the App's JWT", async () => {
  const { sandbox, client } = await setup();
  const get = (token: string) => refusal(client(token).apps.getAuthenticated());
  const now = Math.floor(Date.now() / 1000);
  expect(await get(jwt(sandbox))).toBe("accepted");
  expect(await get(`${jwt(sandbox).slice(0, -8)}AAAAAAAA`)).toMatch(/^401/);
  expect(await get(jwt(sandbox, { exp: now + 700 }))).toContain("too far in the future");
  expect(await get(jwt(sandbox, { exp: now - 1 }))).toMatch(/^401/);
  expect(await get(jwt(sandbox, { iss: 2 }))).toMatch(/^404/);
  expect(await get(sandbox.installationToken("acme"))).toMatch(/^401/);
});

it("follows an installation through expiry, suspension and removal", async () => {
  const { sandbox, repo, client } = await setup();
  const app = client(jwt(sandbox));
  const mint = (extra = {}) =>
    app.apps.createInstallationAccessToken({ installation_id: repo.installation.id, ...extra });
  const bot = client((await mint()).data.token);
  const read = () => refusal(bot.repos.get(at));
  expect(await read()).toBe("accepted");
  expect(await refusal(mint({ permissions: { pages: "write" } }))).toMatch(/^422.*not granted/);

  repo.installation.suspend();
  expect(await read()).toMatch(/^403.*suspended/);
  expect(await refusal(mint())).toMatch(/^403.*suspended/);
  expect((await app.apps.listInstallations()).data).toMatchObject([{ id: repo.installation.id }]);
  repo.installation.unsuspend();
  sandbox.expireTokens();
  expect(await read()).toMatch(/^401/);
  repo.installation.remove();
  expect(await refusal(mint())).toMatch(/^404/);
});

it("checks permissions, roles and whose repository it is", async () => {
  const { sandbox, repo, bot, client, ask } = await setup();
  const write = (octokit = bot) => refusal(octokit.git.createBlob({ ...at, content: "x" }));
  await sandbox.createRepository({ owner: "other", name: "widget" });
  expect(await refusal(bot.repos.get({ ...at, owner: "other" }))).toMatch(/^404/);
  expect(await write(client(sandbox.userToken("maintainer")))).toBe("accepted");
  expect(await write(client(sandbox.userToken("stranger")))).toMatch(/^404/);

  repo.installation.setPermissions({ contents: undefined });
  const earlier = client();
  expect(await write()).toMatch(/^403.*not accessible by integration/);
  expect((await ask("defaultBranchRef { name }")).errors).toMatchObject([{ type: "FORBIDDEN" }]);
  repo.installation.setPermissions({ contents: "write" });
  expect([await write(earlier), await write(client())]).toEqual([
    expect.stringMatching(/^403/),
    "accepted",
  ]);
  repo.settings.archived = true;
  expect(await write()).toMatch(/^403.*archived so is read-only/);
});

it("reports a user's role", async () => {
  const { repo, bot } = await setup();
  repo.settings.collaborators.triager = "triage";
  const role = async (username: string) =>
    (await bot.repos.getCollaboratorPermissionLevel({ ...at, username })).data;
  expect(await role("Triager")).toMatchObject({ permission: "read", role_name: "triage" });
  expect((await role("stranger")).permission).toBe("read");
  repo.settings.private = true;
  expect((await role("stranger")).permission).toBe("none");
});

it("redirects after a rename", async () => {
  const { sandbox, repo, bot } = await setup();
  repo.rename("gadget");
  expect((await bot.repos.get(at)).data.name).toBe("gadget");
  await bot.git.createBlob({ ...at, content: "x" });
  expect(sandbox.requests.log.map(({ status }) => status)).toEqual([301, 200, 307, 201]);
});

it("converts a manifest's code once", async () => {
  const { sandbox, client } = await setup();
  const convert = () => client("").apps.createFromManifest({ code: "abc" });
  expect((await convert()).data.pem).toBe(sandbox.app.privateKey);
  expect(await refusal(convert())).toMatch(/^404/);
});

it("tells the App's key, and no token, which installation has a repository", async () => {
  const { sandbox, repo, bot, client } = await setup();
  const find = () => client(jwt(sandbox)).apps.getRepoInstallation(at);
  expect(await refusal(bot.apps.getRepoInstallation(at))).toMatch(/^401/);
  expect((await find()).data.id).toBe(repo.installation.id);
  repo.rename("gadget");
  expect((await find()).data.id).toBe(repo.installation.id);
  repo.installation.remove();
  expect(await refusal(find())).toMatch(/^404/);
});

it("gives the App the user id of its bot account", async () => {
  const { sandbox, bot } = await setup();
  const { data } = await bot.users.getByUsername({ username: sandbox.app.botLogin });
  expect(data).toMatchObject({ id: sandbox.user(sandbox.app.botLogin).id, type: "Bot" });
  expect(await refusal(bot.users.getByUsername({ username: "nobody" }))).toMatch(/^404/);
});
