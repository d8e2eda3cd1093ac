// biome-ignore lint/suspicious/noControlCharactersInRegex: git forbids exactly these
const FORBIDDEN = /[\x00-\x20\x7f~^:?*[\\]|\.\.|@\{|\/\/|(?:^|\/)\.|\.lock(?:\/|$)|^\/|[./]$/;

/** Whether `git check-ref-format refs/heads/NAME` would accept the name. */
export function isBranchName(name: string): boolean {
  return name !== "" && !FORBIDDEN.test(name);
}
