import type { Person } from "../git/commit.js";
import { Accounts, sameName } from "./accounts.js";
import { type App, Installation } from "./app.js";
import type { Limits } from "./limits.js";
import type { Pull } from "./pull.js";
import type { Comment } from "./records.js";
import type { Repository } from "./repository.js";

/** Something that happened to a pull request, and that a webhook tells of. */
export interface Activity {
  action: string;
  pull: Pull;
  sender: string;
  comment?: Comment;
  label?: string;
  /** Further fields of the payload. */
  extra?: object;
}

/** All that the sandbox knows. */
export class World {
  url = "";
  clockOffsetMs = 0;
  newRefsHiddenFor = 0;
  onActivity: (activity: Activity) => void = () => {};
  readonly app: App;
  readonly limits: Limits;
  readonly accounts = new Accounts();
  readonly installations: Installation[] = [];
  readonly repositories: Repository[] = [];
  readonly pullsByNodeId = new Map<string, Pull>();
  readonly usedManifestCodes = new Set<string>();
  readonly createdAt = this.now();
  #lastId = 10_000;

  constructor(app: App, limits: Limits) {
    this.app = app;
    this.limits = limits;
  }

  nextId(): number {
    return ++this.#lastId;
  }

  /** GitHub's times have no fractions of a second. */
  now(): string {
    return isoSeconds(Date.now() + this.clockOffsetMs);
  }

  /** An account as the author or committer of a commit made now. */
  person(login: string): Person {
    const { name, email } = this.accounts.get(login);
    return { name, email, seconds: Date.parse(this.now()) / 1000, offset: "+0000" };
  }

  /** The committer of the commits that GitHub signs. */
  github(): Person {
    return { ...this.person("web-flow"), name: "GitHub", email: "noreply@github.com" };
  }

  /** Installs the App for an owner that does not have it yet. */
  installationOf(owner: string): Installation {
    let installation = this.installations.find((each) => sameName(each.owner, owner));
    if (!installation) {
      installation = new Installation(this.nextId(), owner, this.app.permissions);
      this.installations.push(installation);
    }
    return installation;
  }

  /** Former names count too, unless another repository has taken them. */
  findRepository(owner: string, name: string): Repository | undefined {
    const owned = this.repositories.filter((repo) => sameName(repo.owner, owner));
    return (
      owned.find((repo) => sameName(repo.name, name)) ??
      owned.find((repo) => repo.formerNames.some((former) => sameName(former, name)))
    );
  }
}

export function isoSeconds(epochMs: number): string {
  return `${new Date(epochMs).toISOString().slice(0, 19)}Z`;
}
