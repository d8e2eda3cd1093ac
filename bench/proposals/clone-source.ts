import { spawn } from "node:child_process";
import { isBlob, type ObjectSource, parseTree, type Sha } from "../../src/merge/objects.js";

export interface CloneSource extends ObjectSource {
  /** Takes any name that git reads, such as `ID^{tree}`. */
  resolve(name: string): Promise<Sha>;
  close(): void;
}

export class MissingObject extends Error {}

interface Answer {
  id: Sha;
  /** Undefined for an object that the clone lacks. */
  size: number | undefined;
  bytes: Buffer;
}

/** Objects from a clone, through one git process. There are no requests, so there is no budget. */
export function cloneSource(gitDir: string): CloneSource {
  const git = spawn("git", ["--git-dir", gitDir, "cat-file", "--batch-command"]);
  const waiting: { hasBody: boolean; resolve: (answer: Answer) => void }[] = [];
  let buffer = Buffer.alloc(0);
  git.stdout.on("data", (chunk: Buffer) => {
    buffer = Buffer.concat([buffer, chunk]);
    for (let end = buffer.indexOf("\n"); end >= 0; end = buffer.indexOf("\n")) {
      const [id = "", , digits] = buffer.toString("latin1", 0, end).split(" ");
      const size = digits === undefined ? undefined : Number(digits);
      const next = end + 1 + (waiting[0]?.hasBody && size !== undefined ? size + 1 : 0);
      if (buffer.length < next) return;
      waiting.shift()?.resolve({ id, size, bytes: buffer.subarray(end + 1, next - 1) });
      buffer = buffer.subarray(next);
    }
  });
  const ask = (command: "info" | "contents", name: string): Promise<Answer> =>
    new Promise((resolve) => {
      waiting.push({ hasBody: command === "contents", resolve });
      // Questions that come together go in one write.
      git.stdin.cork();
      git.stdin.write(`${command} ${name}\n`);
      process.nextTick(() => git.stdin.uncork());
    });
  const need = async (command: "info" | "contents", name: string): Promise<Answer> => {
    const answer = await ask(command, name);
    if (answer.size === undefined) throw new MissingObject(`The clone lacks ${name}.`);
    return answer;
  };
  const sizes = new Map<Sha, number>();

  const source: CloneSource = {
    async readTree(id) {
      const { bytes } = await need("contents", id);
      const entries = parseTree(bytes);
      const blobs = [...entries.values()].filter(isBlob);
      const unknown = blobs.filter(({ id }) => !sizes.has(id));
      for (const answer of await Promise.all(unknown.map(({ id }) => ask("info", id)))) {
        sizes.set(answer.id, answer.size ?? 0);
      }
      for (const blob of blobs) blob.size = sizes.get(blob.id);
      return { entries, bytes };
    },
    readBlob: async ({ id }) => (await need("contents", id)).bytes,
    limitedTo: () => source,
    resolve: async (name) => (await need("info", name)).id,
    close: () => git.stdin.end(),
  };
  return source;
}
