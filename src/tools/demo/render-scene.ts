import { visible } from "../../report/markdown.js";
import type { Scene } from "./story.js";
import { renderMarkdown } from "./terminal-markdown.js";
import { codeLines, indented, paint, shortened, type Terminal, wrap } from "./terminal-text.js";

const MAX_DIFF_LINES = 40;
/** Header lines that repeat what `diff --git` says. */
const DIFF_NOISE = /^index \w+\.\.\w+.*\n(?:--- .*\n\+\+\+ .*\n)?/gm;

const FOLDED = /(?<=<\/summary>\n)[\s\S]*?(?=<\/details>)/g;

export function renderScene(terminal: Terminal, scene: Scene, unfolds = true): string {
  const prose = (text: string): string[] => wrap(visible(text), terminal.width);
  const boxed = (heading: string, lines: string[]): string =>
    [
      ...prose(heading).map((line) => paint(terminal, "bold", line)),
      ...indented(`${paint(terminal, "dim", "│")} `, lines),
    ].join("\n");

  switch (scene.kind) {
    case "narration":
      return scene.text.split("\n").flatMap(prose).join("\n");
    case "comment": {
      const markdown = unfolds ? scene.markdown : scene.markdown.replace(FOLDED, "");
      const lines = renderMarkdown({ ...terminal, width: terminal.width - 2 }, markdown);
      return boxed(`The bot's comment on #${scene.pull} now reads:`, lines);
    }
    case "backport": {
      const diff = codeLines(terminal, scene.diff.replace(DIFF_NOISE, "").trimEnd(), true);
      return boxed(
        `The bot opens ${scene.isDraft ? "the draft " : ""}#${scene.pull}, "${scene.title}":`,
        shortened(terminal, diff, MAX_DIFF_LINES),
      );
    }
  }
}
