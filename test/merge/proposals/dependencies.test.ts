import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { compareVersions } from "../../../src/merge/proposals/versions.js";
import { draftFile, lines } from "./scene.js";

const WORKFLOW = ".github/workflows/ci.yml";
const split = (row) => row.split("|").filter(Boolean);

/** In these tables a bar ends an entry. */
const FILES = {
  "go.mod": (row) => {
    const blocks = row
      .split("||")
      .map((block) => ["require (", ...split(block).map((entry) => `\t${entry}`), ")"]);
    return lines("module example", ...blocks.flatMap((block) => ["", ...block]));
  },
  "web/package.json": (row) => {
    const [dependencies, devDependencies] = row
      .split("||")
      .map((list) => Object.fromEntries(split(list).map((entry) => entry.split(" "))));
    return `${JSON.stringify({ name: "web", dependencies, devDependencies }, null, 2)}\n`;
  },
  "bare/go.mod": (row) => lines("module example", "", ...split(row)),
  "npm/package.json": (row) => {
    const [version, semver] = split(row);
    return `${JSON.stringify({ version, name: "web", overrides: { semver } }, null, 2)}\n`;
  },
  "Cargo.toml": (row) => lines("[dependencies]", ...split(row)),
  [WORKFLOW]: (row) => lines("steps:", ...split(row).map((step) => `  - uses: ${step}`)),
  "go.sum": (row) => lines(...split(row).map((entry) => `${entry} h1:${btoa(entry)}`)),
};
const write = (path, row) => (FILES[path] ?? ((text) => lines(...split(text))))(row);
const merge = (path, ...rows) => draftFile(...rows.map((row) => write(path, row)), path);

describe("merges by entry", () => {
  it.each([
    ["go.mod", "a raise from another version", "a v1.3.0", "a v1.1.0", "a v1.4.0", "a v1.4.0"],
    [
      "go.mod",
      "a raise, and not its neighbour's version",
      "a v1.3.0|b v1.9.0",
      "a v1.3.0|b v1.2.0",
      "a v1.4.0|b v1.9.0",
      "a v1.4.0|b v1.2.0",
    ],
    ["go.mod", "a raise that the target is past", "a v1.3.0", "a v1.10.0", "a v1.4.0", "a v1.10.0"],
    [
      "go.mod",
      "a release after a pseudo-version",
      "a v1.2.1-0.20240101-abc",
      "a v1.2.0",
      "a v1.2.1",
      "a v1.2.1",
    ],
    [
      "go.mod",
      "a raise of what the target needs indirectly",
      "a v1.0.0|m v1.3.0|z v1.0.0||b v1.0.0|y v1.0.0",
      "a v1.0.0|z v1.0.0||b v1.0.0|m v1.1.0 // indirect|y v1.0.0",
      "a v1.0.0|m v1.4.0|z v1.0.0||b v1.0.0|y v1.0.0",
      "a v1.0.0|z v1.0.0||b v1.0.0|m v1.4.0 // indirect|y v1.0.0",
    ],
    [
      "go.mod",
      "an addition, in order",
      "a v1.0.0|z v1.0.0",
      "a v1.0.0|b v1.0.0|y v1.0.0|z v1.0.0",
      "a v1.0.0|m v1.0.0|z v1.0.0",
      "a v1.0.0|b v1.0.0|m v1.0.0|y v1.0.0|z v1.0.0",
    ],
    [
      "go.mod",
      "an addition that the target has in a higher version",
      "a v1.0.0",
      "a v1.0.0|m v1.5.0",
      "a v1.0.0|m v1.4.0",
      "a v1.0.0|m v1.5.0",
    ],
    ["go.mod", "a removal", "a v1.0.0|m v1.3.0", "a v1.0.0|m v1.1.0", "a v1.0.0", "a v1.0.0"],
    [
      "web/package.json",
      "a raise",
      "a ^1.3.0|b ^2.0.0",
      "a ^1.1.0",
      "a ^1.4.0|b ^2.0.0",
      "a ^1.4.0",
    ],
    [
      "web/package.json",
      "an addition at the end",
      "a 1.0.0|b 2.0.0",
      "a 1.0.0",
      "a 1.0.0|b 2.0.0|c 3.0.0",
      "a 1.0.0|c 3.0.0",
    ],
    [
      "web/package.json",
      "a removal at the end",
      "a 1.0.0|b 2.0.0|c 3.0.0",
      "a 1.0.0|c 2.0.0",
      "a 1.0.0|b 2.0.0",
      "a 1.0.0",
    ],
    [
      "web/package.json",
      "a raise in one list of two",
      "a 1.3.0||a 1.3.0",
      "a 1.1.0||a 1.1.0",
      "a 1.3.0||a 1.4.0",
      "a 1.1.0||a 1.4.0",
    ],
    [
      "requirements-dev.txt",
      "a raise and an addition",
      "a==1.3|b>=2  # why",
      "a==1.1|b>=2  # why",
      "a==1.4|aa|b>=2  # why",
      "a==1.4|aa|b>=2  # why",
    ],
    [
      "requirements/base.txt",
      "a release after its candidate",
      "a==1.3",
      "a==1.4rc1",
      "a==1.4",
      "a==1.4",
    ],
    [
      "Cargo.toml",
      "a raise",
      'a = "1.3"|b = "2"',
      'a = "1.1"|b = "1"',
      'a = "1.4"|b = "2"',
      'a = "1.4"|b = "1"',
    ],
    [
      "Cargo.toml",
      "a raise that keeps the target's features",
      'a = { version = "1.3", features = ["x"] }',
      'a = { version = "1.1" }',
      'a = { version = "1.4", features = ["x"] }',
      'a = { version = "1.4" }',
    ],
    [
      WORKFLOW,
      "a raise of each use",
      "x/get@v3|x/go@v5|x/get@v3",
      "x/get@v2|x/go@v4|x/get@v2",
      "x/get@v4|x/go@v5|x/get@v4",
      "x/get@v4|x/go@v4|x/get@v4",
    ],
    [
      WORKFLOW,
      "a commit with its version",
      "x/get@ccccccc # v3.1",
      "x/get@fffffff # v3.0",
      "x/get@aaaaaaa # v3.2",
      "x/get@aaaaaaa # v3.2",
    ],
    [
      "requirements.txt",
      "an addition to a list that is not sorted",
      "z==1.3",
      "z==1.1",
      "z==1.3|a",
      "z==1.1|a",
    ],
    ["requirements.txt", "a new operator with its number", "a==1.3", "a==1.1", "a>=1.4", "a>=1.4"],
    [
      "requirements.txt",
      "a post-release that the target is past",
      "a==1.6",
      "a==1.7.1",
      "a==1.7.post1",
      "a==1.7.1",
    ],
    ["npm/package.json", "an override", "1.0.0|7.5.1", "1.0.0|7.3.0", "1.0.0|7.5.2", "1.0.0|7.5.2"],
    [
      "bare/go.mod",
      "a line of its own",
      "require a v1.3.0",
      "require a v1.6.0",
      "require a v1.4.0",
      "require a v1.6.0",
    ],
    [
      "bare/go.mod",
      "a replacement",
      "replace a => b v1.3.0",
      "replace a => b v1.1.0",
      "replace a => b v1.4.0",
      "replace a => b v1.4.0",
    ],
    [WORKFLOW, "a quoted action", '"a/b@v3.1.0"', '"a/b@v4.0.0"', '"a/b@v3.2.0"', '"a/b@v4.0.0"'],
    [
      "bare/go.mod",
      "an entry that leaves its block",
      "require (|\ta v1.3.0|)",
      "require (|\ta v1.1.0|)",
      "require (|)|require a v1.4.0",
      "require (|)|require a v1.4.0",
    ],
  ])("%s: %s", async (path, _, base, target, change, expected) => {
    const file = await merge(path, base, target, change);
    expect(file.text).toBe(write(path, expected));
    expect(file.methods).toEqual(["dependencies"]);
  });

  it("shows an entry that it edits outside git's hunk", async () => {
    const rest = "||b v1.0.0|c v1.0.0";
    const file = await merge(
      "go.mod",
      `m v1.3.0|z v1.0.0${rest}`,
      `z v1.0.0${rest}|m v1.1.0`,
      `m v1.4.0|z v1.0.0${rest}`,
    );
    expect(
      file.hunks.map(({ targetLine, target, proposal }) => [targetLine, target, proposal.chosen]),
    ).toEqual([
      [4, [], []],
      [10, ["\tm v1.1.0\n"], ["\tm v1.4.0\n"]],
    ]);
  });

  it("keeps CRLF", async () => {
    const crlf = (row) => write("web/package.json", row).replaceAll("\n", "\r\n");
    const file = await draftFile(
      crlf("a 1.3.0"),
      crlf("a 1.1.0"),
      crlf("a 1.3.0|b 1.0.0"),
      "package.json",
    );
    expect(file.text).toBe(crlf("a 1.1.0|b 1.0.0"));
  });

  it("gives package.json the change's edits and no others, whatever the lists hold", async () => {
    const version = fc.option(fc.integer({ min: 1, max: 4 }), { nil: undefined, freq: 3 });
    const lists = fc.array(
      fc.tuple(version, version, fc.constantFrom("keep", "keep", "raise", "remove")),
      { minLength: 2, maxLength: 6 },
    );
    let proposals = 0;
    const property = fc.asyncProperty(lists, async (entries) => {
      const versions = entries.map(([old, ours, step]) => {
        const theirs = { keep: old, raise: (old ?? 1) + 1, remove: undefined }[step];
        const merged = theirs === old ? ours : theirs && Math.max(ours ?? 0, theirs);
        return [old, ours, theirs, merged];
      });
      // A first entry that both sides edit makes a conflict certain.
      const [base, target, change, expected] = [2, 1, 3, 3].map((first, side) =>
        [[first, first, first, first], ...versions]
          .flatMap((row, n) => (row[side] ? `p${n} 1.${row[side]}.0` : []))
          .join("|"),
      );
      const file = await merge("web/package.json", base, target, change);
      if (file.methods.length === 0) return;
      proposals++;
      expect(file.text).toBe(write("web/package.json", expected));
    });
    await fc.assert(property, { seed: 1, numRuns: 40 });
    expect(proposals).toBeGreaterThan(15);
  });
});

describe("leaves to a person", () => {
  it.each([
    ["go.mod", "a lowered version", "a v1.3.0|b v1.3.0", "a v1.3.0|b v1.1.0", "a v1.2.0|b v1.3.0"],
    [
      "go.mod",
      "a version that git lowers elsewhere",
      "a v1.3.0|b v1.0.0|c v1.3.0",
      "a v1.3.0|b v1.0.0|c v1.1.0",
      "a v1.2.0|b v1.0.0|c v1.4.0",
    ],
    [
      "go.mod",
      "a raise of what the target lacks",
      "a v1.0.0|m v1.3.0",
      "a v1.0.0",
      "a v1.0.0|m v1.4.0",
    ],
    ["go.mod", "a target on another major version", "a v1.0.0", "a v0.8.0", "a v1.1.0"],
    [
      "go.mod",
      "an entry that git would add a second time",
      "a v1.3.0|b v1.0.0|c v1.0.0",
      "m v1.0.0|a v1.1.0|b v1.0.0|c v1.0.0",
      "a v1.4.0|b v1.0.0|c v1.0.0|m v1.0.0",
    ],
    ["web/package.json", "versions that have no order", "a 1.0.0", "a github:x/a", "a 1.1.0"],
    ["requirements.txt", "a raise past the target's cap", "a>=1.3,<2", "a>=1.1,<1.2", "a>=1.4,<2"],
    [WORKFLOW, "commits with no version", "x/get@ccccccc", "x/get@1111111", "x/get@2222222"],
    [WORKFLOW, "a new step", "x/get@v3", "x/get@v2", "x/get@v3|x/go@v1"],
    [
      "go.sum",
      "a module that the target has in another version",
      "a v1.3.0|a v1.3.0/go.mod",
      "a v1.1.0|a v1.1.0/go.mod",
      "a v1.4.0|a v1.4.0/go.mod",
    ],
    ["go.sum", "lines out of order", "b v1.0.0|a v1.3.0", "b v1.1.0|a v1.3.0", "b v1.0.0|a v1.4.0"],
    ...[
      "Cargo.lock",
      "web/yarn.lock",
      "package-lock.json",
      "vendor/modules.txt",
      "gradle.lockfile",
      "ios/Podfile.lock",
      "packages.lock.json",
      "go.work.sum",
    ].map((path) => [path, "edits that only touch", "a 1.3|b 1.3", "a 1.3|b 1.1", "a 1.4|b 1.3"]),
  ])("%s: %s", async (path, _, base, target, change) => {
    const file = await merge(path, base, target, change);
    expect(file.methods).toEqual([]);
    expect(file.text).toContain("<<<<<<< target-branch\n");
  });
});

it("replaces the checksums of a version that the target also builds with", async () => {
  const sums = (version, ...others) => [...others, `a ${version}`, `a ${version}/go.mod`].join("|");
  const [older, next] = ["a v1.2.0/go.mod", (version) => `|b ${version}`];
  const file = await merge(
    "go.sum",
    sums("v1.9.0") + next("v1.5.0"),
    sums("v1.9.0", older) + next("v1.4.0"),
    sums("v1.10.0") + next("v1.5.0"),
  );
  expect(file.text).toBe(write("go.sum", sums("v1.10.0", older) + next("v1.4.0")));
  expect(file.methods).toEqual(["checksums"]);
});

it("orders versions as their ecosystems do", () => {
  const ordered = [
    "0.9",
    "v1.0.0-0.20240101-abc",
    "1.0.0-beta.2",
    "1.0.0-beta.10",
    "1.0",
    "1.0.post1",
    "1.0.1",
    "v1.2",
    "1.10rc1",
    "1.10.0",
    "v2",
  ];
  expect(ordered.toReversed().sort(compareVersions)).toEqual(ordered);
  expect(compareVersions("v2.0.0+incompatible", "2")).toBe(0);
});

const PIN = `${"ab12".repeat(10)} # v3.1.0`;
it.each([
  ["requirements.txt", "a raise against an upper bound", "a>=1.2", "a<1.5", "a>=1.8"],
  ["requirements.txt", "the removal of another platform's entry", "a|n; win32", "a|n; linux", "a"],
  [
    "go.mod",
    "the removal of what the target needs itself",
    "a v1.0.0 // indirect|b v1.0.0",
    "a v1.1.0|b v1.0.0",
    "b v1.0.0",
  ],
  [
    "web/package.json",
    "a move that would lower a version",
    "a 1.0.0||b 1.0.0|c 1.0.0",
    "a 1.0.0||b 1.5.0|c 1.0.0",
    "a 1.0.0|b 1.0.0||c 1.0.0",
  ],
  ["Cargo.toml", "another series below 1.0", 'a = "0.12.1"', 'a = "0.9.3"', 'a = "0.12.2"'],
  [WORKFLOW, "a raise that would drop a pin", "a/b@v3", `a/b@${PIN}`, "a/b@v4"],
  ["requirements.txt", "a new cap below the target's version", "a==1.24.0", "a==1.26.4", "a<1.25"],
  ["web/package.json", "a pin of another version", "a ^1.4.0", "a ^1.1.2", "a 1.4.0"],
  [
    "npm/package.json",
    "its own version in another major",
    "3.0.0|1.0.0",
    "2.8.4|1.0.0",
    "3.0.1|1.0.0",
  ],
  ["npm/package.json", "an override in another major", "1.0.0|7.5.1", "1.0.0|5.7.1", "1.0.0|7.5.2"],
  [
    "Dockerfile",
    "a patch for another series",
    "FROM go:1.24.4",
    "FROM go:1.23.10",
    "FROM go:1.24.5",
  ],
  [
    "go.mod",
    "a new module whose relatives are older",
    "h/o/sdk/a v1.3.0",
    "h/o/sdk/a v1.1.0",
    "h/o/sdk/a v1.3.0|h/o/sdk/b v1.3.0",
  ],
  ["Dockerfile", "another major version", "FROM a:3.0", "FROM a:2.8", "FROM a:3.1"],
  [
    "bare/go.mod",
    "a lone line in another major",
    "require a v24.0.5",
    "require a v20.1.0",
    "require a v24.0.7",
  ],
  [
    "bare/go.mod",
    "a second replacement",
    ...["b v1.0.0", "c v1.0.0", "d v1.1.0"].map((fork) => `replace (|\ta => ${fork}|)`),
  ],
  [
    "bare/go.mod",
    "a raise of another fork",
    "replace a => b v1.0.0",
    "replace a => c v1.0.0",
    "replace a => b v1.1.0",
  ],
  [
    "Cargo.toml",
    "one crate in two forms",
    'a = "1"',
    'a = "1"|b = "1.9"',
    'a = "1"|b.workspace = true',
  ],
  [
    "go.sum",
    "a dropped module that the target's own may need",
    "a v1.0.0|m v1.0.0",
    "a v1.0.0|m v1.0.0|n v1.0.0",
    "a v1.0.0",
  ],
  [WORKFLOW, "a raise that would pin a floating tag", "a/b@v4.1.0", "a/b@v4", "a/b@v4.1.1"],
  [
    "action.yml",
    "a raise that would pin a floating tag",
    "uses: a/b@v4.1.0",
    "uses: a/b@v4",
    "uses: a/b@v4.1.1",
  ],
  [
    WORKFLOW,
    "a raise that would leave a quote open",
    "a/b@ccccccc # v3.1",
    '"a/b@fffffff" # v3.0',
    "a/b@aaaaaaa # v3.2",
  ],
])("in %s, %s is left to a person", async (path, _, ...rows) => {
  expect((await merge(path, ...rows)).methods.flat()).toEqual([]);
});
