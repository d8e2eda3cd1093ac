/** A file that a tool writes from a manifest. */
export interface LockFile {
  /** Where the tool runs. Empty for the repository's root. */
  directory: string;
  /** It writes the file anew from the manifest, and keeps the versions that still fit. Empty if unknown. */
  command: string[];
  /** A directory that the command fills with new files. */
  fills?: string;
}

const LOCK_FILES: [name: string, command: string, fills?: string][] = [
  ["go.sum", "go mod tidy"],
  ["vendor/modules.txt", "go mod vendor", "vendor"],
  ["package-lock.json", "npm install --package-lock-only"],
  ["npm-shrinkwrap.json", "npm install --package-lock-only"],
  ["pnpm-lock.yaml", "pnpm install --lockfile-only"],
  ["yarn.lock", "yarn install"],
  ["Cargo.lock", "cargo update --workspace"],
  ["poetry.lock", "poetry lock"],
  ["uv.lock", "uv lock"],
  ["Gemfile.lock", "bundle lock"],
  ["composer.lock", "composer update --minimal-changes --no-install"],
];

/** The names that other tools give their lock files. */
const OTHER_LOCK_FILE = /(?:\.lock(?:file|\.json|\.hcl)?|(?:^|\/)go\.work\.sum)$/;

export function lockFileAt(path: string): LockFile | undefined {
  const found = LOCK_FILES.find(([name]) => `/${path}`.endsWith(`/${name}`));
  if (!found) return OTHER_LOCK_FILE.test(path) ? { directory: "", command: [] } : undefined;
  const [name, command, fills] = found;
  const directory = path.slice(0, -name.length).replace(/\/$/, "");
  return { directory, command: command.split(" "), ...(fills && { fills }) };
}
