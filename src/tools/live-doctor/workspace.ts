import { randomBytes } from "node:crypto";
import { DOCTOR_PREFIX } from "../../app/events.js";
import { createBranch, listBranches, readBranches } from "../../github/branches.js";
import type { HistoryCommit } from "../../github/commits.js";
import { openPull } from "../../github/pulls.js";
import type { Repository } from "../../github/repository.js";
import { type Pull, readPull } from "../../github/source-pull.js";
import type { Sha } from "../../merge/objects.js";
import { ensure, poll, type Timing } from "./poll.js";

/**
 * One run's part of the scratch repository. It notes each branch and label before the write that
 * makes it, because a write can take effect though its answer is lost.
 */
export class Workspace {
  readonly repo: Repository;
  readonly timing: Timing;
  /** Random, so that no other run has it, and no person. */
  readonly label = `${DOCTOR_PREFIX}${randomBytes(4).toString("hex")}`;
  readonly prefix = `${this.label}/`;
  readonly branches = new Set<string>();
  hasLabel = false;

  constructor(repo: Repository, timing: Timing) {
    this.repo = repo;
    this.timing = timing;
  }

  /** Gives the full name, once GitHub shows the branch. */
  async createBranch(name: string, commit: Sha): Promise<string> {
    const branch = this.prefix + name;
    this.branches.add(branch);
    await createBranch(this.repo, branch, commit);
    await poll(this.timing, async () => {
      const listed = await listBranches(this.repo, branch);
      ensure(listed.includes(branch), `GitHub does not list ${branch}`);
      await this.readTip(branch);
    });
    return branch;
  }

  async readTip(branch: string): Promise<HistoryCommit> {
    const tip = (await readBranches(this.repo, { tips: [branch] })).tips.get(branch);
    ensure(tip, `GitHub does not show ${branch}`);
    return tip;
  }

  /** Gives its number, once GitHub shows it. */
  async openPull(head: string, base: string, body: string, draft = false): Promise<number> {
    const title = "Live check by backporter doctor";
    const { number } = await openPull(this.repo, { head, base, title, body, draft });
    await poll(this.timing, () => this.readPull(number));
    return number;
  }

  /** As a pass reads it. */
  async readPull(number: number): Promise<Pull> {
    const reading = await readPull(this.repo, this.repo.id, number);
    ensure(reading, `GitHub does not show #${number}`);
    return reading.pull;
  }
}
