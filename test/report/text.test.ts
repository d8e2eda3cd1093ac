import { execFileSync } from "node:child_process";
import fc from "fast-check";
import { expect, test } from "vitest";
import { shellWord } from "../../src/report/manual.js";
import { code, fence, plain, table } from "../../src/report/markdown.js";
import { silence } from "../../src/report/mentions.js";
import { renderHtml, textOutsideCode } from "../support/html.js";

const hostile = fc
  .array(
    fc.constantFrom(
      ...[
        "`",
        "```",
        "|",
        "\\",
        "\n",
        "\n\n",
        " ",
        "    ",
        "*",
        "_",
        "[",
        "](",
        ")",
        "> ",
        "- ",
        "'",
        '"',
      ],
      ...["<b>", "</details>", "<!--", "-->", "@who", "&#64;who", "\\@who", "$(id)", "!", "~", "a"],
      ...["|-|-|", "https://example.com/"],
    ),
    { maxLength: 12 },
  )
  .map((parts) => parts.join(""));

const holds = (check) => fc.assert(fc.property(hostile, check), { seed: 1, numRuns: 1500 });
const MENTION = /(?<![a-z0-9])(@|&#64;)who/;

test("any text stays in its cell, and mentions nobody", () => {
  holds((text) => {
    const html = renderHtml(table(["a", "b", "c"], [[code(text), plain(text), "end"]]));
    expect(html).toContain("<td>end</td>");
    expect(html).not.toMatch(/<(b|em|strong|del|!--|\/details)\b/);
    expect(textOutsideCode(html)).not.toMatch(MENTION);
  });
});

test("any text stays in its fence", () => {
  holds((text) => {
    expect(renderHtml(`${fence(text)}\n\nafter`)).toMatch(
      /^<pre><code>[^<]*<\/code><\/pre>\n<p>after<\/p>$/,
    );
  });
});

test("a copied description mentions nobody", () => {
  holds((text) => {
    expect(textOutsideCode(renderHtml(silence(text)))).not.toMatch(MENTION);
  });
});

test.each([
  "Use `@octokit/rest`.",
  "```py\n@decorator\n```",
  "Write to maintainer@example.com.",
  "See https://example.com/@scope/package.",
])("silencing leaves %j as it is", (text) => {
  expect(silence(text)).toBe(text);
});

test.each(["sh", "bash"])("any text is one word to %s", (shell) => {
  const words = fc.sample(hostile, { seed: 1, numRuns: 300 });
  const printed = execFileSync(shell, ["-c", `printf '%s\\0' ${words.map(shellWord).join(" ")}`]);
  expect(printed.toString().split("\0").slice(0, -1)).toEqual(words);
});
