import { type ChildProcessByStdio, spawn } from "node:child_process";
import type { Readable, Writable } from "node:stream";
import { gitEnvironment } from "./run.js";

export type ObjectType = "blob" | "tree" | "commit" | "tag";

export interface GitObject {
  oid: string;
  type: ObjectType;
  size: number;
  /** Empty when only `info` was asked for. */
  data: Buffer;
}

interface Question {
  wantsData: boolean;
  resolve(object: GitObject | undefined): void;
  reject(error: Error): void;
  next?: Question;
}

const IDLE_MS = 5000;
const NO_DATA = Buffer.alloc(0);

/** One `git cat-file` for many questions, which it answers in order. It runs only while used. */
export class CatFile {
  readonly #gitDir: string;
  #child: ChildProcessByStdio<Writable, Readable, null> | undefined;
  #idle: NodeJS.Timeout | undefined;
  #first: Question | undefined;
  #last: Question | undefined;
  #unsent = "";
  #chunks: Buffer[] = [];
  #received = 0;
  #needed = 0;

  constructor(gitDir: string) {
    this.#gitDir = gitDir;
  }

  /** `name` is a full or abbreviated object id. */
  ask(command: "info" | "contents", name: string): Promise<GitObject | undefined> {
    if (!/^[0-9a-f]{4,40}$/i.test(name)) return Promise.resolve(undefined);
    return new Promise((resolve, reject) => {
      const question: Question = { wantsData: command === "contents", resolve, reject };
      if (this.#first && this.#last) this.#last.next = question;
      else this.#first = question;
      this.#last = question;
      if (!this.#unsent) process.nextTick(() => this.#flush());
      this.#unsent += `${command} ${name}\n`;
    });
  }

  stop(reason = new Error("The sandbox has closed")): void {
    clearTimeout(this.#idle);
    this.#child?.removeAllListeners("close").stdout.destroy();
    this.#child?.stdin.destroy();
    this.#child = undefined;
    for (; this.#first; this.#first = this.#first.next) this.#first.reject(reason);
    this.#unsent = "";
    this.#keep(NO_DATA, 0);
  }

  #flush(): void {
    if (!this.#unsent) return;
    this.#child ??= this.#start();
    this.#child.stdin.write(this.#unsent);
    this.#unsent = "";
    this.#idle?.refresh();
  }

  #start(): ChildProcessByStdio<Writable, Readable, null> {
    const child = spawn("git", ["cat-file", "--batch-command"], {
      env: gitEnvironment(this.#gitDir),
      stdio: ["pipe", "pipe", "ignore"],
    });
    child.on("error", (error) => this.stop(error));
    child.on("close", (code) => this.stop(new Error(`git cat-file ended with status ${code}`)));
    // A broken pipe shows as "close" too.
    child.stdin.on("error", () => {});
    child.stdout.on("data", (chunk: Buffer) => this.#receive(chunk));
    this.#idle = setTimeout(() => (this.#first ? this.#idle?.refresh() : this.stop()), IDLE_MS);
    return child;
  }

  #receive(chunk: Buffer): void {
    this.#chunks.push(chunk);
    this.#received += chunk.length;
    if (this.#received < this.#needed) return;

    const buffer = Buffer.concat(this.#chunks);
    let start = 0;
    let needed = 0;
    for (; this.#first; this.#first = this.#first.next) {
      const lineEnd = buffer.indexOf("\n", start);
      if (lineEnd < 0) break;
      const [oid = "", type, length] = buffer.toString("latin1", start, lineEnd).split(" ");
      const size = Number(length);
      const hasData = length !== undefined && this.#first.wantsData;
      const end = lineEnd + 1 + (hasData ? size + 1 : 0);
      if (end > buffer.length) {
        needed = end - start;
        break;
      }
      // A copy, so that a cached object does not keep the whole chunk alive.
      const data = hasData ? Buffer.from(buffer.subarray(lineEnd + 1, end - 1)) : NO_DATA;
      this.#first.resolve(length ? { oid, type: type as ObjectType, size, data } : undefined);
      start = end;
    }
    this.#keep(buffer.subarray(start), needed);
  }

  #keep(rest: Buffer, needed: number): void {
    this.#chunks = [rest];
    this.#received = rest.length;
    this.#needed = needed;
  }
}
