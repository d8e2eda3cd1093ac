import { parseSigning } from "../config/environment.js";
import { SettingsError } from "../config/environment-error.js";
import { loadVariables } from "../config/environment-file.js";
import { openSigner, type Signer } from "../config/signing-key.js";
import type { Person } from "../merge/commit.js";
import { gitProblem } from "../merge/git-version.js";
import { resolverFrom } from "../merge/resolver/resolver.js";
import { pickToTargets, type TargetResult } from "../standalone/pick.js";
import type { PickFlags } from "./flags.js";
import { hostOf, toPickRequest } from "./pick-arguments.js";
import { describeResult } from "./pick-output.js";
import type { NamedRepository } from "./repository-name.js";
import { EXIT, withToken } from "./token-session.js";

export function runPick(
  repository: NamedRepository,
  what: string[],
  flags: PickFlags,
): Promise<void> {
  const hosts = [repository.host, flags.from?.host, ...what.map(hostOf)];
  return withToken({ json: flags.json, hosts }, async (connection, terminal) => {
    const asked = toPickRequest(repository, what, flags);
    const signer = flags.gpgSign ? await signerFor(asked.committer) : undefined;
    // Not from .env: in a clone that may be the repository's file, which must not name a program.
    const resolver = asked.draft
      ? resolverFrom(process.env, (text) => terminal.note(text))
      : undefined;
    const request = { ...asked, signer, resolver };
    const problem = await gitProblem();
    if (problem) throw new SettingsError(problem);

    const results: TargetResult[] = [];
    for await (const result of pickToTargets(connection, request, (text) => terminal.note(text))) {
      results.push(result);
      if (!flags.json) for (const line of describeResult(result)) terminal.print(line);
    }
    if (flags.json) terminal.json({ results });
    return Math.max(...results.map(exitCodeOf));
  });
}

/** Git's own variables for the committer come before those of the key. */
function signerFor({ name, email }: Partial<Person>): Promise<Signer> {
  const settings = parseSigning(loadVariables());
  if (!settings) {
    throw new SettingsError(
      "-S needs a key. Set SIGNING_KEY to an SSH private key or the output of `gpg --armor --export-secret-keys KEY_ID`, or SIGNING_KEY_PATH to a file that holds it.",
    );
  }
  const { committer, names } = settings;
  return openSigner({
    ...settings,
    committer: { name: name ?? committer.name, email: email ?? committer.email },
    names: {
      ...names,
      ...(name && { committerName: "GIT_COMMITTER_NAME" }),
      ...(email && { committerEmail: "GIT_COMMITTER_EMAIL" }),
    },
  });
}

function exitCodeOf(result: TargetResult): number {
  if (result.kind === "failed") return result.isTransient ? EXIT.unreachable : EXIT.notDone;
  return ["conflict", "refused", "no-branch"].includes(result.kind) ? EXIT.notDone : EXIT.done;
}
