import { columns, share } from "../support/figures.js";
import { isSuggested, type Judged, nameOf } from "./suggest.js";

const EXCERPT = 110;

export function renderSummary(branches: string[], all: Judged[]): string {
  const rows = branches.map((name) =>
    rowOf(
      name,
      all.filter(({ branch }) => branch === name),
    ),
  );
  return columns([
    ["Branch", "Picked too, and suggested", "Never picked, and suggested", "Reverts"],
    ...rows,
    ...(branches.length > 1 ? [rowOf("Total", all)] : []),
  ]).join("\n");
}

function rowOf(name: string, mentions: Judged[]): (string | number)[] {
  const others = mentions.filter(({ isRevert }) => !isRevert);
  const suggested = (picked: boolean): string => {
    const group = others.filter(({ wasPicked }) => wasPicked === picked);
    return share(group.filter(isSuggested).length, group.length);
  };
  return [name, suggested(true), suggested(false), mentions.length - others.length];
}

/** Each commit once, with its branches and the words around the change that it names. */
export function renderList(heading: string, mentions: Judged[], limit: number): string {
  const commits = [...new Set(mentions.map(({ change }) => change))];
  const entries = commits.slice(0, limit).flatMap((commit) => {
    const [first, ...others] = mentions.filter(({ change }) => change === commit);
    if (!first) return [];
    const name = [nameOf(first), ...others.map(({ branch }) => branch)].join(", ");
    return `${name}: ${commit.subject}\n    ${excerptOf(first)}`;
  });
  return [`${heading}: ${entries.length} of ${commits.length} commits`, ...entries].join("\n");
}

function excerptOf({ change, named, mended }: Judged): string {
  const text = change.message.replace(/\s+/g, " ").trim();
  const names = [...mended, ...named].flatMap(({ change: { id, landing } }) => [
    id.slice(0, 7),
    landing.id.slice(0, 7),
    String(landing.number ?? id),
  ]);
  const at = names.map((name) => text.indexOf(name)).find((index) => index >= 0) ?? 0;
  return text.slice(Math.max(at - EXCERPT, 0), at + EXCERPT);
}
