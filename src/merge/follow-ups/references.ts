export interface RepositoryName {
  url: string;
  owner: string;
  name: string;
}

export type Reference =
  | { kind: "commit"; id: string }
  /** `#7` may be an issue, whereas the address of a pull request can only be that. */
  | { kind: "pull" | "number"; number: number }
  /** An issue, or anything in another repository. It does not count, but a list goes on past it. */
  | { kind: "other" };

/** A few English words are spelled in hex digits. */
const ID = /^(?!(?:defaced|effaced|acceded)$)[0-9a-f]{7,40}$/;
const NUMBER = /^(?:gh-|(?:gh|pr)?#)([1-9]\d{0,8})$/;
const QUALIFIED = /^([\w./-]+)(?:#([1-9]\d{0,8})|@([0-9a-f]{7,40}))$/;
const PAGE = /^(?:pull\/([1-9]\d{0,8})|commits?\/([0-9a-f]{7,40}))(?![\w-])/;

/** What a word in lower case names, if anything. */
export function referenceOf(word: string, repository: RepositoryName): Reference | undefined {
  if (ID.test(word)) return { kind: "commit", id: word };
  if (/^https?:\/\//.test(word)) return pageOf(word, repository.url);
  const [, number] = NUMBER.exec(word) ?? [];
  if (number) return { kind: "number", number: Number(number) };
  const [, place, pull, id] = QUALIFIED.exec(word) ?? [];
  if (!place) return undefined;
  if (place !== `${repository.owner}/${repository.name}`.toLowerCase()) return { kind: "other" };
  return id ? { kind: "commit", id } : { kind: "number", number: Number(pull) };
}

function pageOf(address: string, repositoryUrl: string): Reference {
  const bare = (url: string): string => url.replace(/^https?:\/\/(?:www\.)?/, "");
  const root = bare(repositoryUrl.toLowerCase()).replace(/\/?$/, "/");
  const page = bare(address).startsWith(root) ? bare(address).slice(root.length) : "";
  const [, pull, id] = PAGE.exec(page) ?? [];
  if (id) return { kind: "commit", id };
  return pull ? { kind: "pull", number: Number(pull) } : { kind: "other" };
}
