import type { Config } from "../../config/schema.js";
import { sourceOfBranch } from "../../config/template.js";
import type { PullSummary } from "../../github/pull-summary.js";
import type { Repository } from "../../github/repository.js";
import type { Source } from "../../github/sources.js";
import { BACKPORT_MARKER, type BackportFacts } from "../../state/backport.js";
import { readMarker } from "../../state/marker.js";
import { type Bot, isOwn, isShared } from "../common/bot.js";

export interface ClaimContext {
  repo: Pick<Repository, "url" | "owner" | "name">;
  config: Config;
  bot: Partial<Bot>;
}

const MAX_CLAIMS = 20;
/** A claim stands at the start of its line, so the rest of a long line is never read. */
const MAX_LINE = 400;

const NUMBER = "[1-9]\\d{0,8}\\b";
const LEAD_IN =
  "(?:\\[[^\\]]{1,60}\\]:? ?){0,3}(?:[\\w./()-]{1,30}: )?(?:this (?:(?:pr|pull request|change) )?(?:is (?:the )?)?)?(?:an? )?(?:(?:auto|automatic|automated|manual|manually|clean)[ -])?";
const VERB = "(?:back[- ]?port|cherry[- ]?pick)(?:s|ed|ing)?";
const LINK =
  "(?: to \\S+)?:? ?(?:(?:of|from|for):? )?(?:[0-9a-f]{7,40} from )?(?:(?:pull request|pr)s?:? ?)?";
const CLAIM_LINE = new RegExp(
  `^${LEAD_IN}${VERB}${LINK}((?:#${NUMBER}[ ,&]{0,3}(?:and )?){1,20})`,
  "i",
);
/** "Backport of #1 will follow" speaks of a backport, and is none. */
const GOES_ON =
  /^(?:to \S+ )?(?:will|would|won't|should|must|may|might|can|cannot|can't|could|is|isn't|was|are|has|had|does|doesn't|did|still|later|next|needs?|requires?|depends|follows|comes|fails|failed|broke|breaks|conflicts)\b/;
/** A line that ends so goes on in the next, as in a wrapped commit message. */
const ENDS_MID_SENTENCE = /\b(?:the|an?|for|of|to|not|before|after|with|by|and|upcoming|later)$/;
/** Opens a list with one source on each line. */
const LIST_OPENING = new RegExp(`^this will ${VERB} the following`, "i");
const TITLE_FORMS = [
  `\\((?:${VERB} (?:of )?)?#(${NUMBER})\\)(?: [[(][^\\])#]{1,60}[\\])])?$`,
  `^\\[(?:pr |${VERB} )#(${NUMBER})`,
].map((form) => new RegExp(form, "i"));
const BRANCH_FORMS = [
  `^(?:(?:auto|automated)-)?(?:${VERB}|bp)(?:-of)?(?:-pr)?[-/]#?(${NUMBER})(?!\\.)`,
  `^(?:backport|mergify/bp|patchback/backports)/.*/pr-(${NUMBER})`,
].map((form) => new RegExp(form, "i"));

type Identity = Pick<ClaimContext, "bot" | "config">;
type Claimant = Pick<PullSummary, "number" | "title" | "body" | "author" | "branch" | "isFromFork">;

/** Under a shared login it takes the marker and the bot's name for the branch, which no echo gives. */
export function isOwnPull(context: Identity, pull: PullSummary): boolean {
  return isOwn(context.bot, pull) || factsOf(context, pull) !== undefined;
}

/** What the bot wrote down in a backport of its own. Anyone else's marker means nothing. */
export function factsOf({ bot, config }: Identity, pull: Claimant): BackportFacts | undefined {
  if (isOwn(bot, pull)) return readMarker(BACKPORT_MARKER, pull.body);
  const facts = isShared(bot, pull) && !pull.isFromFork && readMarker(BACKPORT_MARKER, pull.body);
  return facts && facts.source === sourceOfBranch(pull.branch, config) ? facts : undefined;
}

export function ownOpenBackports(context: Identity, { number, mentions }: Source): PullSummary[] {
  return mentions.filter((one) => one.state === "open" && factsOf(context, one)?.source === number);
}

/**
 * The pull requests that this one says it is a backport of, in the bot's words or another tool's.
 * Anyone can say so: a claim only makes it a candidate.
 */
export function claimsOf({ repo, config, bot }: ClaimContext, pull: Claimant): number[] {
  const facts = factsOf({ bot, config }, pull);
  const title = plainLine(pull.title, repo);
  const lines = linesOf(pull.body).map((line) => plainLine(line, repo));
  const listStart = lines.findIndex((line) => LIST_OPENING.test(line));
  const claimed = [
    ...(facts ? [facts.source, ...facts.included] : []),
    sourceOfBranch(pull.branch, config),
    ...BRANCH_FORMS.map((form) => form.exec(pull.branch)?.[1]),
    ...TITLE_FORMS.map((form) => form.exec(title)?.[1]),
    ...claimedBy(title),
    ...lines.flatMap((line, index) =>
      ENDS_MID_SENTENCE.test(lines[index - 1] ?? "") ? [] : claimedBy(line),
    ),
    ...(listStart < 0 ? [] : lines.slice(listStart)).map(
      (line) => /#(\d{1,9})\)?$/.exec(line)?.[1],
    ),
  ];
  const numbers = new Set(claimed.map(Number).filter((one) => one > 0 && one !== pull.number));
  return [...numbers].slice(0, MAX_CLAIMS);
}

function claimedBy(line: string): string[] {
  const [opening = "", numbers = ""] = CLAIM_LINE.exec(line) ?? [];
  return GOES_ON.test(line.slice(opening.length)) ? [] : (numbers.match(/\d+/g) ?? []);
}

/** Templates keep examples in comments and code blocks. */
function linesOf(body: string): string[] {
  return body
    .replace(/<!--.*?(?:-->|$)/gs, " ")
    .replace(/```.*?(?:```|$)/gs, "\n")
    .split(/\r\n?|\n|<[hb]r ?\/?>/i);
}

/** Without Markdown's marks, and with each reference to this repository's pull requests as `#12`. */
function plainLine(line: string, { url, owner, name }: ClaimContext["repo"]): string {
  return line
    .slice(0, MAX_LINE)
    .toLowerCase()
    .replace(/\[[^[\]]*\]\(([^\s()]+)\)/g, "$1")
    .replaceAll(`${url}/pull/`.toLowerCase(), "#")
    .replaceAll(`${owner}/${name}#`.toLowerCase(), "#")
    .replace(/\bgh-(?=\d)/g, "#")
    .replace(/[*_`<]|(?<=\d)>|\u200b/g, "")
    .replace(/\s+/g, " ")
    .replace(/^ ?(?:#{1,6} |[-+] )?/, "")
    .trimEnd();
}
