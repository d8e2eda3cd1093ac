import { createHash } from "node:crypto";

export interface Person {
  name: string;
  email: string;
  /** Since the epoch. */
  seconds: number;
  /** As git writes it, such as `+0530`. */
  offset: string;
}

export interface CommitFields {
  tree: string;
  parents: string[];
  author: Person;
  committer: Person;
  message: string;
  signature?: string | undefined;
}

export interface Commit extends CommitFields {
  oid: string;
}

export function parseCommit(oid: string, data: Buffer): Commit {
  const text = decode(data);
  const end = text.includes("\n\n") ? text.indexOf("\n\n") : text.length;
  const headers = text.slice(0, end).split(/\n(?! )/);
  const values = (name: string): string[] =>
    headers
      .filter((line) => line.startsWith(`${name} `))
      .map((line) => line.slice(name.length + 1));
  return {
    oid,
    tree: values("tree")[0] ?? "",
    parents: values("parent"),
    author: parsePerson(values("author")[0]),
    committer: parsePerson(values("committer")[0]),
    signature: values("gpgsig")[0]?.replaceAll("\n ", "\n"),
    message: text.slice(end + 2),
  };
}

export function serializeCommit(commit: CommitFields): Buffer {
  const person = ({ name, email, seconds, offset }: Person): string =>
    `${name} <${email}> ${seconds} ${offset}`;
  const headers = [
    `tree ${commit.tree}`,
    ...commit.parents.map((parent) => `parent ${parent}`),
    `author ${person(commit.author)}`,
    `committer ${person(commit.committer)}`,
    ...(commit.signature ? [`gpgsig ${commit.signature.replaceAll("\n", "\n ")}`] : []),
  ];
  return Buffer.from(`${headers.join("\n")}\n\n${commit.message}`);
}

/** Stands in for GitHub's PGP key: a digest in PGP's armour, which only the sandbox checks. */
export function sign(commit: CommitFields): CommitFields {
  const payload = serializeCommit({ ...commit, signature: undefined });
  const digest = createHash("sha256").update(payload).digest("base64");
  const signature = `-----BEGIN PGP SIGNATURE-----\n\n${digest}\n-----END PGP SIGNATURE-----`;
  return { ...commit, signature };
}

export function isSignedByGitHub(commit: CommitFields): boolean {
  return commit.signature !== undefined && commit.signature === sign(commit).signature;
}

/** ISO 8601 in the person's own time zone. */
export function localDate({ seconds, offset }: Person): string {
  const direction = offset.startsWith("-") ? -1 : 1;
  const minutes = direction * (Number(offset.slice(1, 3)) * 60 + Number(offset.slice(3)));
  const clock = new Date((seconds + minutes * 60) * 1000).toISOString().slice(0, 19);
  return minutes === 0 ? `${clock}Z` : `${clock}${offset.slice(0, 3)}:${offset.slice(3)}`;
}

/** Of an ISO 8601 date, as git writes it. */
export function offsetOf(date: string): string {
  return /T.*([+-]\d\d):?(\d\d)$/.exec(date)?.slice(1).join("") ?? "+0000";
}

function parsePerson(line = ""): Person {
  const [, name = "", email = "", seconds = "0", offset = "+0000"] =
    /^(.*?) ?<(.*)>(?: (-?\d+))?(?: ([+-]\d{4}))?/s.exec(line) ?? [];
  return { name, email, seconds: Number(seconds), offset };
}

function decode(data: Buffer): string {
  const headers = data.toString("latin1", 0, data.indexOf("\n\n"));
  const encoding = /^encoding (.+)$/m.exec(headers)?.[1];
  try {
    return encoding ? new TextDecoder(encoding).decode(data) : data.toString();
  } catch {
    // Git accepts any word as an encoding.
    return data.toString();
  }
}
