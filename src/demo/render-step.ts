import { visible } from "../report/markdown.js";
import type { Step } from "./story.js";
import { renderMarkdown } from "./terminal-markdown.js";
import { codeLines, indented, paint, shortened, type Terminal, wrap } from "./terminal-text.js";

const MAX_DIFF_LINES = 40;
/** Header lines that repeat what `diff --git` says. */
const DIFF_NOISE = /^index \w+\.\.\w+.*\n(?:--- .*\n\+\+\+ .*\n)?/gm;

export function renderStep(terminal: Terminal, step: Step): string {
  const prose = (text: string): string[] => wrap(visible(text), terminal.width);
  const boxed = (heading: string, lines: string[]): string =>
    [
      ...prose(heading).map((line) => paint(terminal, "bold", line)),
      ...indented(`${paint(terminal, "dim", "│")} `, lines),
    ].join("\n");

  switch (step.kind) {
    case "narration":
      return step.text.split("\n").flatMap(prose).join("\n");
    case "comment": {
      const lines = renderMarkdown({ ...terminal, width: terminal.width - 2 }, step.markdown);
      return boxed(`The bot's comment on #${step.pull} now reads:`, lines);
    }
    case "backport": {
      const diff = codeLines(terminal, step.diff.replace(DIFF_NOISE, "").trimEnd(), true);
      return boxed(
        `The bot opens ${step.isDraft ? "the draft " : ""}#${step.pull}, "${step.title}":`,
        shortened(terminal, diff, MAX_DIFF_LINES),
      );
    }
  }
}
