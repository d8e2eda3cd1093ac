// biome-ignore lint/suspicious/noControlCharactersInRegex: git forbids exactly these
const FORBIDDEN = /[\x00-\x20\x7f~^:?*[\\]|\.\.|@\{|\/\/|(?:^|\/)\.|\.lock(?:\/|$)|^\/|[./]$/;

/** Whether `git check-ref-format refs/heads/NAME` would accept the name. */
export function isBranchName(name: string): boolean {
  return name !== "" && !FORBIDDEN.test(name);
}

/** Rulesets and git name a branch by its ref, and people copy that. A glob's `!` stays. */
export function withoutRefPrefix(typed: string): string {
  return typed.replace(/^(!?)\/?refs\/(?:heads|remotes\/origin)\/(?=.)/, "$1");
}
