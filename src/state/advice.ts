import { z } from "zod";

/** A merged change: a pull request, or else a commit that came without one. */
export const changeName = z.union([z.number(), z.string()]);

export type ChangeName = z.infer<typeof changeName>;

export const advice = z.object({
  /**
   * Why the target may need this pull request, although nobody has asked.
   * - `follow-up`, `revert`: it mends or reverts `of`, which the target has.
   * - `skipped`: it goes to `branch`, which is older than the target.
   * - `forward-port`: it was made on `branch`, and the target is the default branch.
   */
  kind: z.enum(["follow-up", "revert", "skipped", "forward-port"]),
  target: z.string(),
  of: changeName.optional(),
  branch: z.string().optional(),
  /** The configuration would refuse the command. */
  isForbidden: z.literal(true).optional(),
  /** The follow-ups in between, which the target lacks too. */
  with: z.array(z.number()).optional(),
});

/** It opens no backport, and holds no release back. */
export type Advice = z.infer<typeof advice>;
