import * as fs from "node:fs";
import { dirname } from "node:path";

const MAX_NAME_BYTES = 255;

/** The rules of `git check-ref-format`, and GitHub's cap on length. */
export function isValidRefName(name: string): boolean {
  return (
    /^refs\/[^/]+\/./s.test(name) &&
    Buffer.byteLength(name) <= MAX_NAME_BYTES &&
    !/[^!-~\u0080-\uffff]|[~^:?*[\\]|\.\.|@\{|\/[/.]|\.lock(\/|$)|[/.]$/.test(name)
  );
}

/** Refs live in git's own files and nowhere else, so a real `git push` shows at once. */
export class Refs {
  readonly #gitDir: string;

  constructor(gitDir: string) {
    this.#gitDir = gitDir;
  }

  get(name: string): string | undefined {
    if (!isValidRefName(name) || !this.#stat(name)?.isFile()) return undefined;
    return fs.readFileSync(this.#path(name), "latin1").slice(0, 40);
  }

  /** The full names that start with `prefix`, sorted. */
  names(prefix: string, folder = "refs"): string[] {
    const names: string[] = [];
    for (const entry of fs.readdirSync(this.#path(folder), { withFileTypes: true })) {
      const name = `${folder}/${entry.name}`;
      if (!entry.isDirectory()) {
        if (name.startsWith(prefix) && !name.endsWith(".lock")) names.push(name);
      } else if (name.startsWith(prefix) || prefix.startsWith(`${name}/`)) {
        names.push(...this.names(prefix, name));
      }
    }
    return names.sort();
  }

  /** `a` and `a/b` cannot both exist. */
  clashes(name: string): boolean {
    for (let parent = dirname(name); parent !== "."; parent = dirname(parent)) {
      if (this.#stat(parent)?.isFile()) return true;
    }
    return this.#stat(name)?.isDirectory() === true && this.names(`${name}/`, name).length > 0;
  }

  set(name: string, oid: string): void {
    if (!isValidRefName(name)) throw new Error(`${name} is not a valid ref name`);
    if (this.clashes(name)) throw new Error(`${name} clashes with a ref that exists`);
    const path = this.#path(name);
    if (this.#stat(name)?.isDirectory()) fs.rmSync(path, { recursive: true });
    fs.mkdirSync(dirname(path), { recursive: true });
    fs.writeFileSync(this.#path("new-ref"), `${oid}\n`);
    fs.renameSync(this.#path("new-ref"), path);
  }

  delete(name: string): void {
    if (this.get(name)) fs.rmSync(this.#path(name));
  }

  #path(name: string): string {
    return `${this.#gitDir}/${name}`;
  }

  #stat(name: string): fs.Stats | undefined {
    return fs.existsSync(this.#path(name)) ? fs.statSync(this.#path(name)) : undefined;
  }
}
