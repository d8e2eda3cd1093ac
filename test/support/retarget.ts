import { contentsBetween } from "../../src/tools/sandbox/model/contents.js";

/** Gives an open pull request another base, as a maintainer can. */
export async function retarget(pull, base) {
  const from = { ref: { from: pull.base }, sha: { from: pull.baseSha } };
  const contents = await contentsBetween(pull.repo.objects, pull.repo.oidOf(base), pull.headSha);
  const extra = { changes: { base: from } };
  pull.act("edited", "maintainer", { extra }, () => Object.assign(pull, { base, contents }));
}
