import { isAncestor } from "../git/history.js";
import { ObjectStore } from "../git/objects.js";
import { Refs } from "../git/refs.js";
import { toRaw } from "../git/tree.js";
import { MAINTAINER, sameName } from "./accounts.js";
import type { Installation } from "./app.js";
import { Associations } from "./associations.js";
import { authorCommit, type Change } from "./authoring.js";
import { markMerged } from "./landing.js";
import { type MergedPullSpec, openPull, type PullSpec, recordMergedPull } from "./opening.js";
import type { Pull } from "./pull.js";
import type { CheckRun } from "./records.js";
import { defaultSettings, ROLES, type Role, type Settings } from "./settings.js";
import type { World } from "./world.js";

export interface RepositoryOptions {
  owner: string;
  name: string;
  defaultBranch?: string;
  /** A local repository, bare or not, whose objects this one can read. Its refs stay behind. */
  borrowObjectsFrom?: string;
  settings?: Partial<Settings>;
}

export interface CommitSpec extends Change {
  /** The branch to create or move. The default branch, unless `parents` is given. */
  branch?: string;
  /** Ids or branch names. By default the branch's tip; for a new branch, the default branch's. */
  parents?: string[];
}

export const HEADS = "refs/heads/";

export class Repository {
  readonly world: World;
  readonly id: number;
  readonly nodeId: string;
  readonly owner: string;
  name: string;
  readonly formerNames: string[] = [];
  readonly defaultBranch: string;
  readonly installation: Installation;
  readonly settings: Settings;
  readonly gitDir: string;
  readonly objects: ObjectStore;
  readonly refs: Refs;
  /** Oldest first. */
  readonly pulls: Pull[] = [];
  readonly checkRuns: CheckRun[] = [];
  /** Every label's name, with its id. */
  readonly labels = new Map<string, number>();
  readonly associations: Associations = new Associations(this);
  /** New refs that the API does not show yet, with the number of reads still to fail. */
  readonly hiddenRefs = new Map<string, number>();
  lastNumber = 0;

  constructor(world: World, gitDir: string, options: RepositoryOptions) {
    this.world = world;
    this.id = world.nextId();
    this.nodeId = `R_${this.id}`;
    this.owner = world.accounts.get(options.owner, "Organization").login;
    this.name = options.name;
    this.defaultBranch = options.defaultBranch ?? "main";
    this.installation = world.installationOf(options.owner);
    this.settings = { ...defaultSettings(), ...options.settings };
    this.gitDir = gitDir;
    this.objects = new ObjectStore(gitDir);
    this.refs = new Refs(gitDir);
  }

  get fullName(): string {
    return `${this.owner}/${this.name}`;
  }

  get url(): string {
    return `${this.world.url}/${this.fullName}`;
  }

  /** Returns the new commit's id. */
  async commit(spec: CommitSpec): Promise<string> {
    const branch = spec.branch ?? (spec.parents ? undefined : this.defaultBranch);
    const tip = (branch && this.branch(branch)) ?? this.branch(this.defaultBranch);
    const parents = spec.parents?.map((parent) => this.oidOf(parent)) ?? (tip ? [tip] : []);
    const oid = await authorCommit(this, parents, spec);
    const pusher = typeof spec.author === "string" ? spec.author : MAINTAINER;
    if (branch) await this.setBranch(branch, oid, pusher);
    return oid;
  }

  branch(name: string): string | undefined {
    return this.refs.get(HEADS + name);
  }

  branches(): string[] {
    return this.refs.names(HEADS).map((name) => name.slice(HEADS.length));
  }

  /** The branch moves at once; the promise waits for its pull requests to follow. */
  setBranch(name: string, revision: string, by = MAINTAINER): Promise<void> {
    this.refs.set(HEADS + name, this.oidOf(revision));
    return this.followBranch(name, by);
  }

  /** Closes the open pull requests from and to that branch, as GitHub does. */
  deleteBranch(name: string, by = MAINTAINER): Promise<void> {
    this.refs.delete(HEADS + name);
    return this.followBranch(name, by);
  }

  async followBranch(name: string, by: string): Promise<void> {
    const deleted = !this.branch(name);
    const affected = this.pulls.filter(
      (pull) => pull.state === "open" && (pull.head === name || (deleted && pull.base === name)),
    );
    await Promise.all(affected.map((pull) => pull.followBranches(by)));
  }

  /** After a real `git push`: pull requests follow their heads, or count as merged or closed. */
  async sync(by = MAINTAINER): Promise<void> {
    for (const pull of this.pulls) {
      await pull.followBranches(by);
      const tip = pull.state === "open" && this.branch(pull.base);
      if (tip && tip !== pull.baseSha && (await isAncestor(this.objects, pull.headSha, tip))) {
        markMerged(pull, { landed: pull.commits, mergeCommit: pull.headSha, by });
        pull.announce("closed", by);
      }
    }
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

  openPull(spec: PullSpec): Promise<Pull> {
    return openPull(this, spec);
  }

  /** Presents existing history as a merged pull request. Moves no branch and sends no event. */
  recordMergedPull(spec: MergedPullSpec): Promise<Pull> {
    return recordMergedPull(this, spec);
  }

  pull(number: number): Pull | undefined {
    return this.pulls.findLast((pull) => pull.number === number);
  }

  openPullBetween(head: string, base: string): Pull | undefined {
    return this.pulls.find(
      (pull) => pull.head === head && pull.base === base && pull.state === "open" && !pull.fromFork,
    );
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
