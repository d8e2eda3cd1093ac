import { generateKeyPair, randomBytes } from "node:crypto";
import { promisify } from "node:util";

export type Level = "read" | "write";
export type Permissions = Record<string, Level | undefined>;

export interface App {
  id: number;
  slug: string;
  /** `slug[bot]`, the login of everything that the App does. */
  botLogin: string;
  clientId: string;
  privateKey: string;
  webhookSecret: string;
  permissions: Permissions;
  /** Read at each event, so a test can take one away at any time. */
  events: string[];
}

export type AppOptions = Partial<Omit<App, "botLogin" | "clientId">>;

/** Making a key is slow, so the sandboxes of one process share it. */
let sharedKey: Promise<string> | undefined;

export async function createApp(options: AppOptions = {}): Promise<App> {
  const { id = 1, slug = "backporter" } = options;
  return {
    id,
    slug,
    botLogin: `${slug}[bot]`,
    clientId: `Iv23sandbox${id}`,
    privateKey: options.privateKey ?? (await defaultKey()),
    webhookSecret: options.webhookSecret ?? randomBytes(20).toString("hex"),
    permissions: options.permissions ?? {
      checks: "write",
      contents: "write",
      issues: "write",
      members: "read",
      merge_queues: "read",
      metadata: "read",
      pull_requests: "write",
      workflows: "write",
    },
    events: options.events ?? ["issue_comment", "merge_group", "pull_request", "push"],
  };
}

function defaultKey(): Promise<string> {
  sharedKey ??= promisify(generateKeyPair)("rsa", { modulusLength: 2048 }).then(({ privateKey }) =>
    privateKey.export({ type: "pkcs1", format: "pem" }).toString(),
  );
  return sharedKey;
}

export function grants(permissions: Permissions, name: string, level: Level): boolean {
  return permissions[name] === "write" || permissions[name] === level;
}

export class Installation {
  readonly id: number;
  readonly owner: string;
  /** Taking one away counts at once. A token gains none that it was not made with. */
  permissions: Permissions;
  state: "active" | "suspended" | "removed" = "active";

  constructor(id: number, owner: string, permissions: Permissions) {
    this.id = id;
    this.owner = owner;
    this.permissions = { ...permissions };
  }

  /** Changes the permissions that are named; `undefined` takes one away. */
  setPermissions(changes: Permissions): void {
    this.permissions = { ...this.permissions, ...changes };
  }

  suspend(): void {
    this.state = "suspended";
  }

  unsuspend(): void {
    this.state = "active";
  }

  remove(): void {
    this.state = "removed";
  }
}
