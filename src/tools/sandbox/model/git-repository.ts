import { ObjectStore } from "../git/objects.js";
import { Refs } from "../git/refs.js";
import { toRaw } from "../git/tree.js";
import { sameName } from "./accounts.js";
import type { Installation } from "./app.js";
import type { CheckRun } from "./records.js";
import { defaultSettings, ROLES, type Role, type Settings } from "./settings.js";
import type { Site } from "./site.js";

export interface RepositoryOptions {
  owner: string;
  name: string;
  defaultBranch?: string;
  /** A local repository, bare or not, whose objects this one can read. Its refs stay behind. */
  borrowObjectsFrom?: string;
  settings?: Partial<Settings>;
}

export const HEADS = "refs/heads/";

/** A repository apart from its pull requests: git data, settings, labels and roles. */
export class GitRepository {
  readonly world: Site;
  readonly id: number;
  readonly nodeId: string;
  readonly owner: string;
  name: string;
  readonly formerNames: string[] = [];
  readonly defaultBranch: string;
  readonly installation: Installation;
  readonly settings: Settings;
  readonly gitDir: string;
  /** Its history may then be huge. */
  readonly borrowsObjects: boolean;
  readonly objects: ObjectStore;
  readonly refs: Refs;
  readonly checkRuns: CheckRun[] = [];
  /** Every label's name, with its id. */
  readonly labels = new Map<string, number>();
  /** New refs that the API does not show yet, with the number of reads still to fail. */
  readonly hiddenRefs = new Map<string, number>();
  /** This many further reads do not find the repository. Writes do. */
  notFoundFor = 0;
  readonly #failedReads = new WeakSet<object>();

  constructor(world: Site, gitDir: string, options: RepositoryOptions) {
    this.world = world;
    this.id = world.nextId();
    this.nodeId = `R_${this.id}`;
    this.owner = world.accounts.get(options.owner, "Organization").login;
    this.name = options.name;
    this.defaultBranch = options.defaultBranch ?? "main";
    this.installation = world.installationOf(options.owner);
    this.settings = { ...defaultSettings(), ...options.settings };
    this.gitDir = gitDir;
    this.borrowsObjects = options.borrowObjectsFrom !== undefined;
    this.objects = new ObjectStore(gitDir);
    this.refs = new Refs(gitDir);
  }

  get fullName(): string {
    return `${this.owner}/${this.name}`;
  }

  get url(): string {
    return `${this.world.url}/${this.fullName}`;
  }

  branch(name: string): string | undefined {
    return this.refs.get(HEADS + name);
  }

  branches(): string[] {
    return this.refs.names(HEADS).map((name) => name.slice(HEADS.length));
  }

  /** `revision` is a branch name or a commit id. */
  async readFile(revision: string, path: string | Buffer): Promise<Buffer | undefined> {
    const { tree } = await this.objects.commit(this.oidOf(revision));
    const item = await this.objects.find(tree, toRaw(path));
    return item && this.objects.blob(item.oid);
  }

  oidOf(revision: string): string {
    const oid = /^[0-9a-f]{40}$/.test(revision) ? revision : this.branch(revision);
    if (!oid) throw new Error(`${revision} is neither a branch of ${this.fullName} nor a full id`);
    return oid;
  }

  /** Counts a read against `notFoundFor`, once however often the same request asks. */
  isHiddenFrom(request: object): boolean {
    if (this.#failedReads.has(request)) return true;
    if (this.notFoundFor <= 0) return false;
    this.notFoundFor -= 1;
    this.#failedReads.add(request);
    return true;
  }

  rename(name: string): void {
    this.formerNames.push(this.name);
    this.name = name;
  }

  findLabel(name: string): string | undefined {
    return [...this.labels.keys()].find((each) => sameName(each, name));
  }

  /** Returns the spelling that counts: the first one used. */
  createLabel(name: string): string {
    const existing = this.findLabel(name);
    if (existing === undefined) this.labels.set(name, this.world.nextId());
    return existing ?? name;
  }

  /** Undefined for a stranger. */
  collaboratorRole(login: string): Role | undefined {
    const listed = Object.entries(this.settings.collaborators);
    const role = listed.find(([each]) => sameName(each, login))?.[1];
    return role === "none" ? undefined : role;
  }

  roleOf(login: string): Role {
    return this.collaboratorRole(login) ?? (this.settings.private ? "none" : "read");
  }

  hasRole(login: string, least: Role): boolean {
    return ROLES.indexOf(this.roleOf(login)) >= ROLES.indexOf(least);
  }
}
