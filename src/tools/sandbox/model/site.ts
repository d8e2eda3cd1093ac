import type { Person } from "../git/commit.js";
import { Accounts, sameName } from "./accounts.js";
import { ApiFaults } from "./api-faults.js";
import { type App, Installation } from "./app.js";
import type { Limits } from "./limits.js";

/** What every repository shares: the address, the clock, ids, accounts and the App. */
export class Site {
  url = "";
  clockOffsetMs = 0;
  newRefsHiddenFor = 0;
  faults = new ApiFaults();
  readonly app: App;
  readonly limits: Limits;
  readonly accounts = new Accounts();
  readonly installations: Installation[] = [];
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
}

export function isoSeconds(epochMs: number): string {
  return `${new Date(epochMs).toISOString().slice(0, 19)}Z`;
}
