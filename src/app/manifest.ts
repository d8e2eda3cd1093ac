import { readFileSync } from "node:fs";
import { parse } from "yaml";
import { z } from "zod";

const manifestFile = z.object({
  name: z.string(),
  description: z.string(),
  public: z.boolean(),
  default_events: z.array(z.string()),
  default_permissions: z.record(z.string(), z.enum(["read", "write"])),
});

export type Manifest = z.infer<typeof manifestFile>;

/** Without these the bot does less, but does it right. */
export const OPTIONAL_PERMISSIONS: Record<string, string> = {
  checks: "check runs",
  members: "team reviewers",
  merge_queues: "checks in a merge queue",
};

/** What is lost without each of these. */
export const OPTIONAL_EVENTS: Record<string, string> = {
  push: "A direct push or a new branch goes unnoticed until someone comments.",
  merge_group: "A merge queue that requires the bot's checks waits for them in vain.",
};

/** The package's own app.yml, wherever the command is run. */
export function readManifest(): Manifest {
  return manifestFile.parse(parse(readFileSync(new URL("../../app.yml", import.meta.url), "utf8")));
}
