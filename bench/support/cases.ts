import { readFile, writeFile } from "node:fs/promises";
import { z } from "zod";
import { decodeText } from "../../src/config/decode.js";
import { UsageError } from "../../src/tools/demo/local-repository.js";

const id = z.string().regex(/^[0-9a-f]{40}$/, "expected a full object id");

/** How a commit of the default branch stands on a release branch, by that branch's log. */
export const KINDS = ["picked", "untraced", "reverted", "missing"] as const;

export type Kind = (typeof KINDS)[number];

const caseSchema = z
  .object({
    /** The commit to pick, and the release branch's tip at the time. */
    source: id,
    onto: id,
    /** Git's result: one or the other. */
    tree: id.optional(),
    conflicts: z.array(z.string()).min(1).optional(),
    /** The backport that the project made. The bot never sees it. */
    maintainer: id.optional(),
    /** The backports to other branches that existed by then, newest first. */
    siblings: z.array(id).default([]),
    /** Set when `onto` already has the maintainer's backport: what a second pick would give. */
    again: z.enum(["empty", "conflict", "clean"]).optional(),
    /** Set when the case asks whether `onto` has the source. */
    kind: z.enum(KINDS).optional(),
    /** How many commits back from `onto` the maintainer's backport lies. */
    distance: z.number().optional(),
  })
  .refine(
    ({ tree, conflicts, again, kind }) =>
      [tree, conflicts, again, kind].filter(Boolean).length === 1,
    "expected one of tree, conflicts, again and kind",
  );

export type Case = z.infer<typeof caseSchema>;

export function nameOf({ source, onto }: Case): string {
  return `${source.slice(0, 10)} onto ${onto.slice(0, 10)}`;
}

/** One case a line, as JSON. */
export async function readCases(file: string): Promise<Case[]> {
  const bytes = await readFile(file).catch(({ code }) => {
    throw new UsageError(`${file} cannot be read (${code}). Give --cases a file of JSON lines.`);
  });
  return decodeText(bytes)
    .split("\n")
    .flatMap((line, index) => (line.trim() ? parseCase(line, `${file}, line ${index + 1}`) : []));
}

export async function writeCases(file: string, cases: Case[]): Promise<void> {
  const lines = cases.map((each) => {
    const { kind, source, onto: tip, maintainer, distance } = each;
    return `${JSON.stringify(kind ? { kind, source, tip, maintainer, distance } : each)}\n`;
  });
  await writeFile(file, lines.join("")).catch(({ code }) => {
    throw new UsageError(`${file} cannot be written (${code}). Give --save another path.`);
  });
}

function parseCase(line: string, place: string): Case {
  try {
    const fields = z.looseObject({}).parse(JSON.parse(line));
    // A case that asks whether the branch has the change calls its tip `later` or `tip`.
    return caseSchema.parse({ onto: fields.later ?? fields.tip, ...fields });
  } catch (error) {
    const [issue] = error instanceof z.ZodError ? error.issues : [];
    const fault = issue ? [...issue.path, issue.message].join(": ") : "expected one JSON object";
    throw new UsageError(`${place}: ${fault}.`);
  }
}
