import type { Case } from "../support/cases.js";
import type { Judge } from "../support/judge.js";

export interface Proof {
  /** The commit that each prerequisite landed as, in the bot's order. */
  commits: string[];
  verdict: "holds" | "conflicts" | "one-to-spare" | "git-cannot-tell";
}

/** Has git show that the pick is clean after the prerequisites, and after no fewer by one. */
export async function checkProof(
  judge: Judge,
  { source, onto }: Case,
  commits: string[],
): Promise<Proof | undefined> {
  if (commits.length === 0) return undefined;
  const lists = [commits, ...commits.map((_, index) => commits.toSpliced(index, 1))];
  const [whole, ...fewer] = await Promise.all(lists.map((list) => judge([...list, source], onto)));
  if (whole && "conflicts" in whole) return { commits, verdict: "conflicts" };
  if (fewer.some((each) => each && "tree" in each)) return { commits, verdict: "one-to-spare" };
  return { commits, verdict: whole && fewer.every(Boolean) ? "holds" : "git-cannot-tell" };
}
