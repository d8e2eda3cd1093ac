import { readFile } from "node:fs/promises";
import { z } from "zod";
import { decodeText } from "../../src/config/decode.js";
import { UsageError } from "../../src/tools/demo/local-repository.js";

const id = z.string().regex(/^[0-9a-f]{40}$/, "expected a full object id");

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
  })
  .refine(
    ({ tree, conflicts, again }) => [tree, conflicts, again].filter(Boolean).length === 1,
    "expected one of tree, conflicts and again",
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

function parseCase(line: string, place: string): Case {
  try {
    const fields = z.looseObject({}).parse(JSON.parse(line));
    // A case of a backport that is already there calls its tip `later`.
    return caseSchema.parse({ onto: fields.later, ...fields });
  } catch (error) {
    const [issue] = error instanceof z.ZodError ? error.issues : [];
    const fault = issue ? [...issue.path, issue.message].join(": ") : "expected one JSON object";
    throw new UsageError(`${place}: ${fault}.`);
  }
}
