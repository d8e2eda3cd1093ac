import { resolve } from "node:path";
import { expect, it } from "vitest";
import { parseResolver } from "../../src/config/environment.js";
import { SettingsError } from "../../src/config/environment-error.js";

it.each([
  ["tool %O  %A\t%B %P\r", ["tool", "%O", "%A", "%B", "%P"]],
  ['"tool %A --path=%P"', ["tool", "%A", "--path=%P"]],
  ['"/my tools/x" %A "%P"', ["/my tools/x", "%A", "%P"]],
  [`'"/my tools/x" %A'`, ["/my tools/x", "%A"]],
  [
    `tool --say="it's 5%%" '' '>' $HOME a\\b %A`,
    ["tool", "--say=it's 5%%", "", ">", "$HOME", "a\\b", "%A"],
  ],
  ["bin/tool %A", [resolve("bin/tool"), "%A"]],
])("splits %s", (RESOLVER, words) => {
  const { program, args } = parseResolver({ RESOLVER });
  expect([program, ...args]).toEqual(words);
});

it.each([
  ['tool hunter2 "%A', /a quote is not closed/],
  ["tool hunter2 %O %B", /lacks %A/],
  ["hunter2", /lacks %A/],
  ["tool hunter2 %A %Z", /unknown placeholder/],
  ["tool hunter2 %A 5%", /unknown placeholder/],
  ["tool hunter2 %O %B >%A", /no shell.*script/],
  ["KEY=hunter2 tool %A", /RESOLVER_ENV_NAME/],
  ["%P hunter2 %A", /does not start with a program/],
  ['sh -c "hunter2 %A %P"', /%P is inside a longer argument/],
])("refuses %s without quoting it", (RESOLVER, message) => {
  const parse = () => parseResolver({ RESOLVER });
  expect(parse).toThrow(SettingsError);
  expect(parse).toThrow(message);
  expect(parse).not.toThrow(/hunter2/);
});

it("is unset when blank, and takes a time limit", () => {
  expect(parseResolver({ RESOLVER: ' "" ', RESOLVER_ENV_KEY: "x" })).toBeUndefined();
  expect(parseResolver({ RESOLVER: "tool %A" }).seconds).toBe(60);
  expect(() => parseResolver({ RESOLVER: "tool %A", RESOLVER_TIMEOUT: "1m" })).toThrow(
    "RESOLVER_TIMEOUT is not valid. Set it to a number of seconds from 1 to 600.",
  );
});
