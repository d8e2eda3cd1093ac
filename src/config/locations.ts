/** Where a repository keeps its configuration. The first that exists is read. */
export const CONFIG_PATHS = [".github/backport.yml", ".github/backport.yaml"] as const;

/** The owner's repository that holds the configuration for those with none of their own. */
export const FALLBACK_REPOSITORY = ".github";

export type FileLocation = { owner: string; repo: string; path: string };

const EXTENDS = /^(?:([a-z\d][\w-]{0,38})\/)?([\w.-]{1,100})(?::([\w./-]{1,255}\.ya?ml))?$/i;

/** Reads Probot's `[owner/]repo[:path.yml]`. */
export function parseExtends(
  text: string,
): { owner?: string; repo: string; path?: string } | undefined {
  const [, owner, repo, path] = EXTENDS.exec(text) ?? [];
  if (repo === undefined) return undefined;
  // These become part of a URL, where a dot segment would lead to another endpoint.
  const segments = [repo, ...(path?.split("/") ?? [])];
  return segments.some((segment) => /^\.{0,2}$/.test(segment)) ? undefined : { owner, repo, path };
}
