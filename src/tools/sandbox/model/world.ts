import { sameName } from "./accounts.js";
import type { Push } from "./push.js";
import type { Activity } from "./records.js";
import type { Pull, Repository, RepositoryHost } from "./repository.js";
import { Site } from "./site.js";

export { isoSeconds } from "./site.js";

/** All that the sandbox knows: the site, and the repositories on it. */
export class World extends Site implements RepositoryHost {
  onActivity: (activity: Activity<Pull>) => void = () => {};
  onPush: (push: Push) => Promise<void> | void = () => {};
  onMergeGroup: RepositoryHost["onMergeGroup"] = () => {};
  readonly repositories: Repository[] = [];
  readonly pullsByNodeId = new Map<string, Pull>();

  /** Former names count too, unless another repository has taken them. */
  findRepository(owner: string, name: string): Repository | undefined {
    const owned = this.repositories.filter((repo) => sameName(repo.owner, owner));
    return (
      owned.find((repo) => sameName(repo.name, name)) ??
      owned.find((repo) => repo.formerNames.some((former) => sameName(former, name)))
    );
  }
}
