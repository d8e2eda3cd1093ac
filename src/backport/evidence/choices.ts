import { MAY_HOLD_A_COMMAND, parseCommands } from "../../config/commands.js";
import type { Repository } from "../../github/repository.js";
import { readPull } from "../../github/source-pull.js";
import type { BackportFacts } from "../../state/backport.js";

/**
 * What a maintainer left out does not count as missing, so an unproven marker must not be the only
 * word on that. A choice needs a writer's command. `skip_on_conflict` is in the configuration.
 */
export async function withProvenChoices(
  { repo, canWrite }: { repo: Repository; canWrite(login: string): Promise<boolean> },
  facts: BackportFacts,
): Promise<BackportFacts> {
  const source = facts.hasChoices && (await readPull(repo, repo.id, facts.source))?.pull;
  for (const { body, author } of source ? [source, ...source.comments] : []) {
    const chooses =
      MAY_HOLD_A_COMMAND.test(body) &&
      (await canWrite(author.login)) &&
      parseCommands(body).some((command) => command.kind === "backport" && command.choices);
    if (chooses) return facts;
  }
  return { ...facts, hasChoices: undefined, hasLeftOut: undefined };
}
