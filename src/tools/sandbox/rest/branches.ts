import { type Answer, ok } from "../http/answer.js";
import { paged } from "../http/paging.js";
import { type RepositoryCall, type Route, repositoryRoute } from "../http/route.js";
import { commitJson } from "../json/commits.js";
import { repositoryUrl } from "../json/repository.js";
import { NEEDS } from "../model/caller.js";
import { HEADS } from "../model/git-repository.js";
import { rulesetsFor } from "../model/protection.js";
import { found } from "../model/refusal.js";

export const BRANCH_ROUTES: Route[] = [
  repositoryRoute("GET /branches/{branch}", NEEDS.readContents, getBranch),
  repositoryRoute("GET /rules/branches/{branch}", NEEDS.metadata, listRules),
];

async function getBranch({ repo, params: { branch = "" } }: RepositoryCall): Promise<Answer> {
  const commit = await repo.objects.commit(found(repo.branch(branch)));
  const enabled = repo.settings.protectedBranches.includes(branch);
  const self = `${repositoryUrl(repo)}/branches/${encodeURIComponent(branch)}`;
  return ok({
    name: branch,
    commit: await commitJson(repo, commit),
    _links: { self, html: `${repo.url}/tree/${encodeURIComponent(branch)}` },
    protected: enabled || rulesetsFor(repo, HEADS + branch).length > 0,
    protection: { enabled },
    protection_url: `${self}/protection`,
  });
}

/** The branch need not exist. */
function listRules({ repo, url, params: { branch = "" } }: RepositoryCall): Promise<Answer> {
  const rules = rulesetsFor(repo, HEADS + branch).flatMap((ruleset) => {
    const { id = repo.settings.rulesets.indexOf(ruleset) + 1, source = "Repository" } = ruleset;
    const checks = ruleset.requiredChecks?.map((context) => ({ context }));
    const parameters = {
      required_status_checks: checks,
      strict_required_status_checks_policy: false,
    };
    return [
      ...ruleset.rules.map((type) => ({ type })),
      ...(checks ? [{ type: "required_status_checks", parameters }] : []),
    ].map((rule) => ({
      ...rule,
      ruleset_source_type: source,
      ruleset_source: source === "Repository" ? repo.fullName : repo.owner,
      ruleset_id: id,
    }));
  });
  return paged(url, rules, (page) => page);
}
