import { loadConfig } from "../../src/config/load.js";

export const OWN = "example/product:.github/backport.yml";

/** Loads example/product's configuration from files named `owner/repo:path`. */
export function load(files: Record<string, string | Buffer>, name = "product") {
  return loadConfig({ owner: "example", name }, async ({ owner, repo, path }) => {
    const content = files[`${owner}/${repo}`.toLowerCase().concat(`:${path}`)];
    return content === undefined ? undefined : Buffer.from(content);
  });
}

export async function configOf(source: string | Buffer | Record<string, string>) {
  const result = await load(filesOf(source));
  if (result.kind === "invalid") throw new Error(JSON.stringify(result.problems));
  return result.config;
}

export async function problemsOf(source: string | Buffer | Record<string, string>) {
  const result = await load(filesOf(source));
  if (result.kind === "valid") throw new Error(`Accepted: ${JSON.stringify(result.config)}`);
  return result.problems;
}

/** Test sources write `%{name}` for a placeholder, which a linter would take for a slip. */
export function template(text: string) {
  return text.replaceAll("%{", "${");
}

function filesOf(source: string | Buffer | Record<string, string>) {
  if (typeof source === "string") return { [OWN]: template(source) };
  return Buffer.isBuffer(source) ? { [OWN]: source } : source;
}
