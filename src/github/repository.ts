import { z } from "zod";
import type { Api } from "./api.js";
import { Rejection, TransientError } from "./errors.js";
import type { ObjectCache } from "./object-cache.js";
import { oid } from "./shapes.js";

/** A repository, and the means to reach it. */
export interface Repository {
  api: Api;
  cache: ObjectCache;
  /** The node id, which a rename leaves as it is. */
  id: string;
  owner: string;
  name: string;
  url: string;
  isArchived: boolean;
  /** An empty repository has none. */
  defaultBranch: string | undefined;
}

export type Connection = Pick<Repository, "api" | "cache">;

export const REPOSITORY_FIELDS =
  "id name url isArchived owner { login } defaultBranchRef { name target { oid } }";

export const repositoryFields = z.object({
  id: z.string(),
  name: z.string(),
  url: z.string(),
  isArchived: z.boolean(),
  owner: z.object({ login: z.string() }),
  defaultBranchRef: z.object({ name: z.string(), target: oid.nullable() }).nullable(),
});

export function toRepository(
  { api, cache }: Connection,
  { id, name, url, isArchived, owner, defaultBranchRef }: z.infer<typeof repositoryFields>,
): Repository {
  const defaultBranch = defaultBranchRef?.name;
  return { api, cache, id, name, url, isArchived, owner: owner.login, defaultBranch };
}

/** Enough for REST. */
export type Addressed = Pick<Repository, "api" | "owner" | "name">;

/** The parameters that name the repository in a REST route. */
export function address({ owner, name }: Addressed): { owner: string; repo: string } {
  return { owner, repo: name };
}

export async function findRepository(
  connection: Connection,
  owner: string,
  name: string,
): Promise<Repository | undefined> {
  const { repository } = await connection.api.query(
    `query FindRepository($owner: String!, $name: String!) {
      repository(owner: $owner, name: $name) { ${REPOSITORY_FIELDS} }
    }`,
    { owner, name },
    z.object({ repository: repositoryFields.nullable() }),
  );
  return repository ? toRepository(connection, repository) : undefined;
}

/** A selection on a repository. Every value travels as a variable, never in the text. */
export class RepositoryQuery {
  readonly #name: string;
  readonly #declarations: string[] = ["$repository: ID!"];
  readonly #variables: Record<string, unknown> = {};

  constructor(name: string) {
    this.#name = name;
  }

  /** Declares a variable, and gives its name for use in the selection. */
  variable(type: string, value: unknown): string {
    const name = `v${this.#declarations.length}`;
    this.#declarations.push(`$${name}: ${type}`);
    this.#variables[name] = value;
    return `$${name}`;
  }

  /** Gives undefined when the repository is gone, or out of our sight. */
  async find<T>(
    { api, id }: Pick<Repository, "api" | "id">,
    selection: string,
    answer: z.ZodType<T>,
    fragments = "",
  ): Promise<T | undefined> {
    const { node } = await api.query(
      `query ${this.#name}(${this.#declarations.join(", ")}) {
        node(id: $repository) { ... on Repository { ${selection} } }
      } ${fragments}`,
      { ...this.#variables, repository: id },
      envelope(answer),
    );
    return node ?? undefined;
  }

  /** One selection, of something that is known to exist. A null for it is a stale answer. */
  async runOne<T>(
    repo: Repository,
    selection: string,
    answer: z.ZodType<T>,
    fragments = "",
  ): Promise<T> {
    const [found] = await this.runEach(repo, [selection], answer, fragments);
    if (found === undefined) throw new TransientError(`GitHub had no answer to ${this.#name} yet`);
    return found;
  }

  async run<T>(
    repo: Repository,
    selection: string,
    answer: z.ZodType<T>,
    fragments = "",
  ): Promise<T> {
    const found = await this.find(repo, selection, answer, fragments);
    if (found === undefined) throw new Rejection(404, "The repository was not found");
    return found;
  }

  /** Runs like selections in one request, and gives their answers in order. */
  async runEach<T>(
    repo: Repository,
    selections: string[],
    answer: z.ZodType<T>,
    fragments = "",
  ): Promise<(T | undefined)[]> {
    if (selections.length === 0) return [];
    const aliased = selections.map((selection, index) => `a${index}: ${selection}`).join("\n");
    const answers = await this.run(
      repo,
      aliased,
      z.record(z.string(), answer.nullable()),
      fragments,
    );
    return selections.map((_, index) => answers[`a${index}`] ?? undefined);
  }
}

function envelope<T>(answer: z.ZodType<T>): z.ZodType<{ node: T | null }> {
  // Zod would compile a parser for this short-lived schema, which costs more than it saves.
  return z.record(z.literal("node"), answer.nullable());
}
