import { execFileSync } from "node:child_process";
import fc from "fast-check";
import { expect, test } from "vitest";
import { originLine, trailer, withTrailers } from "../../src/merge/message.js";
import { GIT_ENV, git, temporaryFolder } from "../support/git.js";

const line = fc.constantFrom(
  ...["", "", "", "Prose here.", "More prose.  ", "  indented", "\tfile.c", "---", "# comment"],
  ...["Fixes: #1", "Key : value", "two words: no", "https://example.com", "Conflicts:", "crlf\r"],
  "Signed-off-by: contributor <c@example.com>",
  originLine("1".repeat(40)),
);

test("the origin and the sign-off stand where `git cherry-pick -x -s` puts them", async () => {
  const folder = await temporaryFolder();
  const run = (args, input = "") =>
    execFileSync("git", args, { cwd: folder, env: GIT_ENV, input, encoding: "utf8" });
  await git(folder, "init", "--quiet");
  await git(folder, "commit", "--quiet", "--allow-empty", "--message", "Start");
  const samples = fc.sample(fc.array(line, { maxLength: 7, size: "max" }), {
    seed: 1,
    numRuns: 150,
  });
  const messages = samples.map((lines, index) => [`Subject ${index}`, ...lines].join("\n"));
  const ids = messages.map((message) =>
    run(["commit-tree", "HEAD^{tree}", "-p", "HEAD"], message).trim(),
  );

  for (const signs of [false, true]) {
    run(["cherry-pick", "-x", "--allow-empty", ...(signs ? ["-s"] : []), ...ids]);
    const theirs = run(["log", "-z", "--reverse", "--format=%B", `-${ids.length}`]).split("\0");
    const signoff = signs
      ? [trailer("Signed-off-by", { name: "maintainer", email: "maintainer@example.com" })]
      : [];
    const ours = messages.map((message, index) =>
      withTrailers(message, [originLine(ids[index]), ...signoff]),
    );
    expect(ours).toEqual(theirs.slice(0, ids.length));
  }
});

test("a name cannot add a trailer of its own", () => {
  const person = {
    name: "x\nSigned-off-by: maintainer <m@example.com>",
    email: "x>\n@example.com",
  };
  expect(trailer("Co-authored-by", person)).toBe(
    "Co-authored-by: xSigned-off-by: maintainer m@example.com <x@example.com>",
  );
});
