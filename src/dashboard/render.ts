import { command } from "../report/advice.js";
import { MAX_TEXT_LENGTH, renderProblems } from "../report/comment.js";
import {
  bullets,
  clip,
  code,
  counted,
  listed,
  paragraphs,
  plain,
  table,
} from "../report/markdown.js";
import { renderCell } from "../report/row.js";
import { BY_HAND, commandFor, describeAdvice } from "../report/unrequested.js";
import type { Requested } from "../standalone/requested.js";
import { DASHBOARD_MARKER, type DashboardFacts } from "../state/dashboard.js";
import { writeMarker } from "../state/marker.js";
import { progressOf, type Status } from "../state/status.js";
import {
  type Findings,
  GROUPS,
  type Group,
  type Section,
  sectionsOf,
  straysOf,
} from "./sections.js";

export interface Dashboard extends Findings {
  /** Each says what the listing may lack. */
  unknowns: string[];
  /** Epoch milliseconds. */
  now: number;
  /** How far back pull requests were read. */
  days: number;
}

const HEADINGS: Record<Group, string> = {
  conflict: "In conflict",
  stuck: "Needs a person",
  review: "In review",
  waiting: "Waiting",
};

/** Rows in each table. The first with which the text fits is taken. */
const ROW_LIMITS = [Number.POSITIVE_INFINITY, 100, 50, 25, 10, 3, 0];
/** A longer table is folded, so that the next one is in sight. */
const UNFOLDED_ROWS = 10;
const MAX_SECTIONS = 50;
const MAX_UNKNOWNS = 10;
const MAX_TITLE = 72;
const DAY_MS = 86_400_000;

export function renderDashboard(dashboard: Dashboard): string {
  const sections = sectionsOf(dashboard);
  const pulls = sections.flatMap(({ lacking, advice }) =>
    [...Object.values(lacking).flat(), ...advice].map(({ pull }) => pull.number),
  );
  const facts = { lacking: [...new Set(pulls)].sort((a, b) => a - b) };
  const room = MAX_TEXT_LENGTH - writeMarker(DASHBOARD_MARKER, facts).length;
  let text = "";
  for (const rows of ROW_LIMITS) {
    text = renderText(dashboard, sections, rows);
    if (text.length <= room) break;
  }
  return withMarker(text, facts);
}

export function renderTurnedOff(facts: DashboardFacts): string {
  return withMarker("This dashboard is off. Set `dashboard: true` to bring it back.", facts);
}

export function renderBrokenConfig(problems: Status["problems"], facts: DashboardFacts): string {
  const advice =
    "**Fix the configuration.** Until then nothing is backported, and no branch is known to be ready.";
  return withMarker(paragraphs(advice, renderProblems(problems)), facts);
}

export function renderFailure(cause: string, facts: DashboardFacts): string {
  return withMarker(
    `**No branch is known to be ready.** The bot could not read the requests (${plain(cause)}).`,
    facts,
  );
}

function withMarker(text: string, facts: DashboardFacts): string {
  const marker = writeMarker(DASHBOARD_MARKER, facts);
  return paragraphs(clip(text, MAX_TEXT_LENGTH - marker.length), marker);
}

function renderText(dashboard: Dashboard, sections: Section[], rows: number): string {
  const { unknowns, now, days } = dashboard;
  const shown = sections.slice(0, MAX_SECTIONS);
  const hidden = sections.slice(MAX_SECTIONS);
  const hiddenLack = hidden.reduce((sum, { lackingCount }) => sum + lackingCount, 0);
  const strays = straysOf(dashboard);
  const hasAdvice = dashboard.advice.length > 0;
  const hasRows =
    hasAdvice || strays.length > 0 || shown.some(({ lackingCount }) => lackingCount > 0);
  const summary = shown.map((section) => [
    code(section.branch),
    readinessOf(section, unknowns),
    ...GROUPS.map((group) => String(section.lacking[group].length || "")),
    String(section.arrived),
    ...(hasAdvice ? [String(section.advice.length || "")] : []),
  ]);
  return paragraphs(
    renderUnknowns(unknowns),
    shown.length > 0
      ? table(
          [
            "Branch",
            "State",
            ...GROUPS.map((group) => HEADINGS[group]),
            "Arrived",
            ...(hasAdvice ? ["Advice"] : []),
          ],
          summary,
        )
      : "No backport to any branch was found.",
    hidden.length > 0 &&
      `No room for ${hidden.length} more, which lack ${counted(hiddenLack, "change")} in all.`,
    hasRows &&
      `Write each command as a comment on the pull request in its row. Ages are as of ${new Date(now).toISOString().slice(0, 10)}.`,
    ...shown.map((section) => renderSection(dashboard, section, rows)),
    strays.length > 0 && "## No such branch",
    renderGroup("Requests to correct", strays, rows, (one) =>
      cellsOf(one, now, `${code(one.target)}: ${nextStep(one)}`),
    ),
    "---",
    `This covers the pull requests updated in the last ${days} days, and older ones that it has listed. The bot updates it after new activity. Close it to turn it off.`,
  );
}

function renderUnknowns(unknowns: string[]): string | undefined {
  if (unknowns.length === 0) return undefined;
  // Only the number that starts a sentence is ours, and may stay a link.
  const lines = unknowns
    .toSorted()
    .slice(0, MAX_UNKNOWNS)
    .map((sentence) =>
      sentence.replace(/^(#\d+: )?(.*)$/s, (_, pull = "", rest) => pull + plain(clip(rest, 200))),
    );
  return paragraphs(
    "⚠️ **This list may be incomplete.**",
    bullets(
      unknowns.length > MAX_UNKNOWNS ? [...lines, `${unknowns.length - MAX_UNKNOWNS} more`] : lines,
    ),
  );
}

function readinessOf({ lackingCount, unchecked, isInDoubt }: Section, unknowns: string[]): string {
  if (lackingCount > 0) return "❌ Not ready";
  return unchecked > 0 || isInDoubt || unknowns.length > 0 ? "❔ Not known" : "✅ Ready";
}

function renderSection({ unknowns, now }: Dashboard, section: Section, rows: number): string {
  const { branch, lacking, lackingCount, arrived, upcoming, unchecked, isInDoubt } = section;
  const sentences = [
    `**${readinessOf(section, unknowns)}.**`,
    lackingCount > 0
      ? `It lacks ${lackingCount} of ${counted(lackingCount + arrived, "requested change")}.`
      : `${counted(arrived, "requested change")} arrived.`,
    section.leftOut.length > 0 &&
      `Left out (not blocking): ${listed(
        section.leftOut.map(
          ({ pull, leftOut = [] }) => `#${pull} (${listed(leftOut.map(code), 3)})`,
        ),
        20,
      )}.`,
    unchecked > 0 && `The bot has yet to check ${unchecked} against the branch's history.`,
    isInDoubt && "A request under “No such branch” may mean this one.",
    upcoming > 0 && `Not counted: ${counted(upcoming, "pull request")} still open.`,
  ];
  return paragraphs(
    `## ${code(branch)}`,
    sentences.filter(Boolean).join(" "),
    ...GROUPS.map((group) =>
      renderGroup(HEADINGS[group], lacking[group], rows, (one) => cellsOf(one, now, nextStep(one))),
    ),
    renderGroup("Advice (not blocking)", section.advice, rows, (one) =>
      cellsOf(
        one,
        now,
        `💡 ${describeAdvice(one)}<br>${one.isForbidden ? BY_HAND : `Comment ${code(commandFor([one]))} if it is needed.`}`,
      ),
    ),
  );
}

function renderGroup<T>(
  heading: string,
  requests: T[],
  rows: number,
  toCells: (request: T) => string[],
): string | undefined {
  if (requests.length === 0) return undefined;
  const shown = requests.slice(0, rows).map(toCells);
  const rest = requests.length - shown.length;
  return paragraphs(
    `<details${shown.length > UNFOLDED_ROWS ? "" : " open"}>\n<summary><b>${heading}: ${requests.length}</b></summary>`,
    shown.length > 0 && table(["Change", "Age", "Next step"], shown),
    rest > 0 && `No room for ${rest} more. \`backporter status\` lists them all.`,
    "</details>",
  );
}

function cellsOf({ pull }: Pick<Requested, "pull">, now: number, step: string): string[] {
  const { number, title, mergedAt = now } = pull;
  // By the calendar, so that all ages change at once, and the text at most once a day for them.
  const days = Math.floor(now / DAY_MS) - Math.floor(mergedAt / DAY_MS);
  const age = days > 0 ? counted(days, "day").replace(" ", "\u00a0") : "today";
  return [`#${number} ${plain(clip(title, MAX_TITLE))}`, age, step];
}

function nextStep({ target, outcome, row }: Requested): string {
  if (!outcome)
    return `💤 No backport is on its way. Comment ${command([target])} if it is still wanted.`;
  const isReady =
    outcome.kind === "backport" && progressOf({ outcome }) === "pending" && !outcome.isWithdrawn;
  if (row?.followUps) return renderCell({ ...row, outcome });
  // The row's own words for this case name no step.
  if (isReady) return `${renderCell({ target, outcome })} Review and merge it.`;
  return renderCell({ target, outcome, others: row?.others });
}
