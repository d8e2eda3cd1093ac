import { clip, counted, listed, visible } from "../report/markdown.js";
import { placesOf } from "../report/partial.js";
import { BY_HAND, describeAdvice } from "../report/unrequested.js";
import { type Entry, STATES } from "../standalone/entry.js";
import { type Overview, readOverview } from "../standalone/overview.js";
import type { StatusFlags } from "./flags.js";
import type { NamedRepository } from "./repository-name.js";
import { EXIT, withToken } from "./token-session.js";

const DAY_MS = 24 * 60 * 60 * 1000;
const MAX_TITLE = 72;
const MAX_NAMED = 10;
const HELD_BY_ADVICE =
  "Not ready: with --strict, all advice must be followed, or dismissed with /backport cancel BRANCH.";

export function runStatus(
  repository: NamedRepository,
  flags: StatusFlags,
  adviceDays: number,
): Promise<void> {
  const { branch, app, check, strict, days, json } = flags;
  return withToken({ json, hosts: [repository.host] }, async (connection, terminal) => {
    const since = Date.now() - days * DAY_MS;
    const adviceSince = Date.now() - adviceDays * DAY_MS;
    const overview = await readOverview(connection, {
      repository,
      branch,
      app,
      since,
      adviceSince,
    });
    const { backports, advice, scanned, warnings } = overview;
    const isAll = !Number.isFinite(days);
    const isReady = overview.isComplete && !backports.some(({ isLacking }) => isLacking);
    const isHeldByAdvice = strict === true && (advice.length > 0 || !overview.isAdviceComplete);
    const exit = check && (!isReady || isHeldByAdvice) ? EXIT.notDone : EXIT.done;
    if (json) {
      terminal.json({ since: isAll ? null : new Date(since).toISOString(), ...overview });
      return exit;
    }
    const read = `Read ${counted(scanned, "open or merged pull request")}`;
    const lines = [
      ...(backports.length > 0
        ? [...table(backports), "", ...backports.flatMap(notesOn), totals(backports)]
        : ["No backport is requested."]),
      ...advice.map(({ pull, command, ...one }) =>
        visible(
          `Advice on #${pull}: ${describeAdvice(one, String)} ${command ? `Comment there: ${command}` : BY_HAND}`,
        ),
      ),
      isAll
        ? `${read}, which is all of them.`
        : `${read} updated in the last ${counted(days, "day")}. For older ones, use --days.`,
      ...warnings.map((warning) => `Warning: ${visible(warning)}`),
      ...(check ? [isReady && isHeldByAdvice ? HELD_BY_ADVICE : readinessOf(overview)] : []),
    ];
    for (const line of lines) terminal.print(line);
    return exit;
  });
}

function readinessOf({ backports, isComplete }: Overview): string {
  const lacking = backports.filter(({ isLacking }) => isLacking);
  if (lacking.length === 0) {
    const exception = backports.some(({ leftOut }) => leftOut) ? ", but for what was left out" : "";
    return isComplete
      ? `Ready: no requested change is lacking${exception}.`
      : "Not known to be ready: the list may be incomplete.";
  }
  const targets = [...new Set(lacking.map(({ target }) => target))].map((name) => {
    const pulls = lacking.filter(({ target }) => target === name).map(({ pull }) => `#${pull}`);
    return `${visible(name)} lacks ${listed(pulls, MAX_NAMED)}`;
  });
  return `Not ready: ${targets.join("; ")}.`;
}

function notesOn({ target, pull, missing = [], leftOut, acceptedBy }: Entry): string[] {
  const marked = missing.filter(({ hasMarkers }) => hasMarkers);
  const lacking = missing.filter(({ hasMarkers }) => !hasMarkers);
  const notes = [
    lacking.length > 0 && `lacks the edits to ${placesOf(lacking, String)}`,
    marked.length > 0 && `conflict markers remain in ${placesOf(marked, String)}`,
    leftOut && `left out ${listed(leftOut)}`,
    acceptedBy && `accepted by ${acceptedBy}`,
  ];
  return notes.flatMap((note) => (note ? visible(`#${pull} on ${target}: ${note}.`) : []));
}

function table(entries: Entry[]): string[] {
  const header = ["STATE", "TARGET", "SOURCE", "BACKPORT", "TITLE"];
  const rows = entries.map(({ state, target, pull, backport, title }) =>
    [state, target, `#${pull}`, backport ? `#${backport}` : "-", clip(title, MAX_TITLE)].map(
      visible,
    ),
  );
  const widths = header.map((name, column) =>
    rows.reduce((widest, row) => Math.max(widest, row[column]?.length ?? 0), name.length),
  );
  const padded = (cell: string, column: number): string => cell.padEnd(widths[column] ?? 0);
  return [header, ...rows].map((row) => row.map(padded).join("  ").trimEnd());
}

function totals(entries: Entry[]): string {
  const counts = STATES.flatMap((state) => {
    const { length } = entries.filter((entry) => entry.state === state);
    return length > 0 ? [`${length} ${state}`] : [];
  });
  return `${counted(entries.length, "backport")}: ${counts.join(", ")}.`;
}
