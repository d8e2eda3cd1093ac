import type { Overview } from "../../../src/standalone/overview.js";
import { statusRows } from "../../../src/tools/demo/observe.js";
import type { Model } from "../model.js";
import { type Facts, readFacts } from "./facts.js";
import { faultInOpenBackport } from "./open-backport.js";
import { faultInRow } from "./row.js";
import { faultInEntry } from "./status.js";
import { faultInWording } from "./wording.js";

/** What is untrue in the bot's comments, or missing from them, once things are quiet. */
export async function faultsInComments(model: Model): Promise<string[]> {
  const hasLabels = (await model.text("main", ".github/backport.yml")).includes("status_labels");
  const faults: string[] = [];
  for (const facts of await readFacts(model)) {
    const fault =
      (await faultInRow(model, facts)) ||
      (await faultInOpenBackport(model, facts)) ||
      faultInWording(facts, hasLabels);
    if (fault) faults.push(describe(facts, fault));
  }
  return faults;
}

/** Where `status --check` says otherwise than comments that were found true. */
export async function faultsInStatus(model: Model, overview: Overview): Promise<string[]> {
  const faults = overview.isComplete ? [] : [`status is incomplete: ${overview.warnings}`];
  const unjudged = new Set(overview.backports);
  for (const facts of await readFacts(model)) {
    const entry = overview.backports.find(
      ({ pull, target }) => pull === facts.change.pull.number && target === facts.target,
    );
    if (entry) unjudged.delete(entry);
    const fault = faultInEntry(facts, entry, await model.has("main", facts.change));
    if (fault) faults.push(describe(facts, fault));
  }
  const strays = [...unjudged].filter(({ isLacking }) => isLacking);
  return [...faults, ...strays.map((entry) => `status wants ${JSON.stringify(entry)}`)];
}

/** All that a stranger must not be able to change. The steps by hand quote the title, which its author can edit. */
export function outcomesIn({ repo, changes }: Model): string {
  const own = repo.pulls.filter(({ author }) => author.endsWith("[bot]"));
  return JSON.stringify(
    [
      changes.map(({ pull }) => statusRows(pull).map(({ target, outcome }) => [target, outcome])),
      own.map(({ number, state, headSha, autoMerge }) => [
        number,
        state,
        headSha,
        Boolean(autoMerge),
      ]),
      repo.branches(),
    ],
    (key, value) => (key === "title" ? undefined : value),
  );
}

function describe({ change, target, states, row }: Facts, fault: string): string {
  const edits = change.edits.map(
    ({ word, isRevert }, at) => `${isRevert ? "-" : ""}${word} ${states[at]}`,
  );
  return `#${change.pull.number} for ${target}: ${fault} [${edits.join(", ")}] ${JSON.stringify(row?.outcome)}`;
}
