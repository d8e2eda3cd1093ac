import { spawn } from "node:child_process";
import { BudgetSpent } from "../../src/merge/limits.js";
import { isBlob, parseTree } from "../../src/merge/objects.js";

/** An object source over a repository on disk. Each object costs one request. */
export function localSource(gitDir) {
  const git = spawn("git", ["--git-dir", gitDir, "cat-file", "--batch-command"]);
  const waiting = [];
  const reads = [];
  let buffer = Buffer.alloc(0);

  git.stdout.on("data", (chunk) => {
    buffer = Buffer.concat([buffer, chunk]);
    for (let end = buffer.indexOf(10); end >= 0; end = buffer.indexOf(10)) {
      const size = Number(buffer.toString("latin1", 0, end).split(" ")[2]);
      const length = waiting[0].command === "contents" && size >= 0 ? size + 1 : 0;
      if (buffer.length < end + 1 + length) return;
      waiting.shift().resolve({ size, bytes: buffer.subarray(end + 1, end + length) });
      buffer = buffer.subarray(end + 1 + length);
    }
  });
  const ask = (command, id) =>
    new Promise((resolve) => {
      waiting.push({ command, resolve });
      git.stdin.write(`${command} ${id}\n`);
    });

  const source = (spend) => ({
    async readTree(id) {
      spend(id);
      const { bytes } = await ask("contents", id);
      const entries = parseTree(bytes);
      const blobs = [...entries.values()].filter(isBlob);
      const sizes = await Promise.all(blobs.map((blob) => ask("info", blob.id)));
      for (const [index, blob] of blobs.entries()) blob.size = sizes[index].size || 0;
      return { entries, bytes };
    },
    async readBlob({ id }) {
      spend(id);
      return (await ask("contents", id)).bytes;
    },
    limitedTo(requests) {
      let left = requests;
      return source((id) => {
        if (left-- <= 0) throw new BudgetSpent();
        spend(id);
      });
    },
  });
  return { ...source((id) => reads.push(id)), reads, close: () => git.stdin.end() };
}
