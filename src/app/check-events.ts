import { z } from "zod";
import type { JobRequest } from "../queue/job.js";
import { type PullEvent, type RecordStore, RepositoryRecords } from "../state/records.js";
import { type Delivery, origin, type Stored } from "./events.js";

const checked = z.object({
  head_sha: z.string(),
  pull_requests: z.array(z.object({ number: z.number().int() }).nullable()).nullish(),
});

const checkEvent = origin.extend({
  check_run: checked.optional(),
  check_suite: checked.optional(),
});

const groupEvent = z.object({
  merge_group: z.object({ head_sha: z.string(), head_ref: z.string() }).optional(),
});

/** The pull request whose checks a merge queue asks for. */
export function mergeGroupOf(payload: unknown): { pull: number; event: PullEvent } | undefined {
  const group = groupEvent.parse(payload).merge_group;
  const pull = /\/pr-(\d{1,9})-[0-9a-f]+$/.exec(group?.head_ref ?? "")?.[1];
  if (!group || !pull) return undefined;
  return { pull: Number(pull), event: { kind: "merge-group", head: group.head_sha } };
}

/** A job for each pull request whose checks a re-run or a merge queue asks for. It reads only the queue. */
export async function jobsForChecks(
  { id, payload }: Delivery,
  store: RecordStore,
): Promise<Stored[]> {
  const {
    check_run: run,
    check_suite: suite,
    installation,
    repository,
  } = checkEvent.parse(payload);
  const jobOf = (pull: number): JobRequest => ({
    ...{ installation: installation.id, pull, delivery: id },
    repositoryId: repository.node_id,
    repository: repository.full_name,
  });
  const group = mergeGroupOf(payload);
  if (group) return [[jobOf(group.pull), group.event]];
  // The payload never names a fork's pull request.
  const { head_sha: commit = "", pull_requests: named } = run ?? suite ?? {};
  const heads = await new RepositoryRecords(store, repository.node_id).pullsAt(commit).read();
  const pulls = [
    ...(named ?? []).flatMap((pull) => pull?.number ?? []),
    ...[...heads.keys()].map(Number),
  ];
  return [...new Set(pulls)].map((pull) => [jobOf(pull), { kind: "rerun" }]);
}
