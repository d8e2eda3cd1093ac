import { expect, it } from "vitest";
import { ASSUMPTIONS, type Assumption } from "../../src/tools/sandbox/index.js";
import { at, git, setup } from "./setup.js";

it("breaks each assumption, and no other", async () => {
  const { sandbox, repo, root, bot, ask } = await setup();
  const pull = await repo.openPull({ files: { "src/a.txt": null } });
  const comment = pull.comment("one");
  pull.label("a");
  pull.unlabel("a");
  await bot.reactions.createForIssueComment({ ...at, comment_id: comment.id, content: "eyes" });
  const src = git(repo.gitDir, "rev-parse", `${pull.headSha}:src`);
  const read = async (fields: string) =>
    JSON.stringify(await ask(`pullRequest(number: 1) { ${fields} }`));
  const timeline = () => read("timelineItems(first: 9) { nodes { __typename } }");

  const holds: Record<Assumption, () => Promise<boolean>> = {
    "compare-merge-base": async () => {
      const basehead = `main...${pull.headSha}`;
      const { data } = await bot.repos.compareCommitsWithBasehead({ ...at, basehead, page: 2 });
      return data.merge_base_commit.sha === root;
    },
    "tree-replaces-directory": async () => {
      const tree = [{ path: "src", mode: "040000", type: "tree", sha: src } as const];
      const { data } = await bot.git.createTree({ ...at, base_tree: root, tree });
      return data.tree.some(({ sha }) => sha === src);
    },
    "update-refs": () =>
      bot
        .graphql(`mutation { updateRefs(input: {
          repositoryId: "${repo.nodeId}", refUpdates: [{ name: "refs/heads/x", afterOid: "${root}" }]
        }) { clientMutationId } }`)
        .then(
          () => true,
          () => false,
        ),
    "viewer-has-reacted": async () =>
      (await read("comments(first: 1) { nodes { reactionGroups { viewerHasReacted } } }")).includes(
        "true",
      ),
    "history-since": async () => {
      const { object } = await ask(`object(expression: "main") { ... on Commit {
        history(first: 1, since: "2000-01-01T00:00:00Z") { nodes { oid } }
      } }`);
      return object.history.nodes.length === 1;
    },
    "timeline-comments": async () => (await timeline()).includes("IssueComment"),
    "timeline-order": async () => /LabeledEvent.*UnlabeledEvent/.test(await timeline()),
  };

  for (const broken of ASSUMPTIONS) {
    sandbox.faults.clear();
    sandbox.faults.brokenAssumptions.add(broken);
    const failed: Assumption[] = [];
    for (const name of ASSUMPTIONS) if (!(await holds[name]())) failed.push(name);
    expect(failed).toEqual([broken]);
  }
});
