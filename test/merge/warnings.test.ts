import { execFileSync } from "node:child_process";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { describe, expect, it, onTestFinished } from "vitest";
import { cherryPick } from "../../src/merge/cherry-pick.js";
import { withStore } from "../../src/merge/store.js";
import { findWarnings } from "../../src/merge/warnings/find-warnings.js";
import { isChangelog } from "../../src/merge/warnings/format.js";
import { describeWarning } from "../../src/report/warnings.js";
import { GIT_ENV, temporaryFolder } from "../support/git.js";
import { localSource } from "../support/local-source.js";

/**
 * The warnings for picking the steps of `history`, or those numbered in `picks`, onto `target`.
 * Real git must pick them cleanly, and the warnings must cost no read.
 */
async function warningsFor({ history, target, picks, mustReview = () => false }) {
  const cwd = await temporaryFolder();
  const commit = (branch, files) => [
    `commit refs/heads/${branch}\ncommitter a <a@b> 0 +0000\ndata 0\ndeleteall`,
    ...Object.entries(files).map(
      ([path, text]) => `M 100644 inline ${path}\ndata ${Buffer.byteLength(text)}\n${text}`,
    ),
  ];
  const stream = [
    ...history.flatMap((files) => commit("source", files)),
    ...commit("target", target),
  ];
  const steps = picks ?? history.slice(1).map((_, index) => index + 1);
  const names = steps.map((step) => `source~${history.length - 1 - step}`);
  const trees = ["HEAD", `HEAD~${names.length}`, ...names.flatMap((name) => [`${name}~`, name])];
  const script = `git init -q --template= && git fast-import --quiet && git checkout -q target &&
    git cherry-pick --keep-redundant-commits ${names.join(" ")} >&2 &&
    git rev-parse ${trees.map((name) => `'${name}^{tree}'`).join(" ")}`;
  const options = { cwd, env: GIT_ENV, input: `${stream.join("\n")}\n`, stdio: "pipe" };
  const [tree, onto, ...ids] = execFileSync("sh", ["-c", script], options).toString().split("\n");
  const commits = names.map((_, at) => ({ parentTree: ids[2 * at], tree: ids[2 * at + 1] }));

  const source = localSource(join(cwd, ".git"));
  onTestFinished(() => void source.close());
  return withStore(tmpdir(), source, async (store) => {
    expect(await cherryPick(store, commits, onto)).toMatchObject({ kind: "clean", tree });
    const reads = source.reads.length;
    const warnings = await findWarnings(store, commits, onto, tree, { mustReview });
    expect(source.reads.slice(reads)).toEqual([]);
    return warnings;
  });
}

/**
 * Three versions of a file, written as one with `|` between its lines. A line may start with the
 * versions that have it: `b` for the change's parent, `c` for the change and `t` for the target.
 */
function versions(text) {
  const version = (letter) =>
    text
      .split("|")
      .map((line) => /^(?:([bct]+)»)?(.*)$/.exec(line))
      .flatMap(([, letters = letter, line]) => (letters.includes(letter) ? `${line}\n` : []))
      .join("");
  return { base: version("b"), change: version("c"), target: version("t") };
}

function oneFile(path, text, others = {}) {
  const { base, change, target } = versions(text);
  const files = (version) => ({ ...others, [path]: version });
  return warningsFor({ history: [files(base), files(change)], target: files(target) });
}

const brief = (warnings) =>
  warnings.map(({ kind, line, detail }) => `${kind} ${line} ${detail ?? ""}`.trim());
const numbered = (count, word = "line number") =>
  Array.from({ length: count }, (_, at) => `${word} ${at + 1}`).join("|");
const UNION = { ".gitattributes": "* merge=union\n" };

describe("a merge driver", () => {
  // biome-ignore format: one case a line
  it.each([
    ["keeps the line that the change replaces", 'top|bt»<P Include="A" V="1" />|c»<P Include="A" V="2" />|bc»<P Include="B" V="2" />|t»<P Include="B" V="1" />|end', ['kept-line 2 <P Include="A" V="1" />']],
    ["keeps the target's version of it", "top|b»a 2|c»a 3|t»a 1|end", ["kept-line 2 a 1"]],
    ["drops a removal, and so the whole change", "top|b»a 2|t»a 1|end", ["kept-line 2 a 1"]],
    ["brings back a line that the target replaced", "top|bc»a 2|t»a 1|c»b 1|end", ["kept-line 3 a 2"]],
    ["unites two additions", "top|c»a 1|t»b 1|end", []],
    ["has nothing to settle", "top|bt»a 1|c»a 2|middle|t»b 1|end", []],
  ])("%s", async (_, text, expected) => {
    expect(brief(await oneFile("app.csproj", text, UNION))).toEqual(expected);
  });
});

// biome-ignore format: one case a line
const SIGNS = [
  ["a removed line that the target had moved", "a.py", "one()|bc»keep()|two()|b»debug()|three()|four()|t»debug()|five()", "kept-line 5 debug()"],
  ["a second function", "a.py", "c»def new():|c»    return 1|def old():|    pass|t»def new():|t»    return 2", "duplicate 5 new"],
  ["a second method", "A.java", "class A {|c»  int size() {|c»    return 1;|c»  }|  int a;|  int b;|t»  int size() {|t»    return 2;|t»  }|}", "duplicate 7 size"],
  ["a second Go method", "a.go", "package a|c»func (s *S) Run() { a() }|var x = 1|t»func (t *S) Run() { b() }", "duplicate 4 S.Run"],
  ["a second constant", "a.c", "c»#define MAX 1|int a;|int b;|t»#define MAX 2", "duplicate 4 MAX"],
  ["a second import", "a.py", "c»import os|import re|import sys|t»import os", "duplicate 4 import os"],
  ["a name imported twice", "a.ts", 'c»import { a, b } from "x";|run();|stop();|t»import { b } from "y";', "duplicate 4 b"],
  ["a second YAML key", "a.yml", "db:|c»  port: 1|  host: a|  user: b|t»  port: 2", "duplicate 5 port"],
  ["a second JSON key", "a.json", '{|c»  "a": 1,|  "b": 2,|t»  "a": 3,|  "c": 4|}', "duplicate 4 a"],
  ["a second TOML key", "a.toml", "[db]|c»port = 1|host = 2|t»port = 3", "duplicate 4 port"],
  ["a second key in an object", "a.js", "const o = {|c»  port: 1,|  host: 2,|t»  port: 3,|};", "duplicate 4 port"],
  ["a second block", "a.sh", "c»one|c»two|c»three|start|stop|t»one|t»two|t»three", "duplicate 1 one"],
  ["a second block within a longer edit", "a.sh", "c»a|c»b|c»c|c»d|c»e|c»f|c»x|c»y|c»z|start|stop|t»a|t»b|t»c|t»d|t»e|t»f", "duplicate 1 a"],
  ["another C# method", "A.cs", "class A|{|  void Load()|  {|t»  }|t»  void Save()|t»  {|    One();|c»    Check();|  }|}", "other-section 9 A > Save"],
  ["another rule of a makefile", "Makefile", "test:|t»deploy:|\tone|c»\ttwo", "other-section 4 deploy"],
  ["a second call in one function", "a.py", "def f():|c»    lock()|    a()|    b()|t»    lock()", "duplicate 2 lock()"],
  ["another function", "a.py", "def load():|    a()|t»def save():|    b()|c»    check()|    c()", "other-section 5 save"],
  ["another C function", "a.c", "int load(void)|{|t»}|t»int save(void)|t»{|  a();|c»  check();|  b();|}", "other-section 7 save"],
  ["another class", "a.rb", "class A|t»end|t»class B|  def run|    a|c»    check|  end|end", "other-section 6 B > run"],
  ["a removal from another function", "a.js", "function a() {|t»}|t»function b() {|  one();|bt»  two();|  three();|}", "other-section 4 b"],
  ["another Markdown section", "a.md", "# Guide|bc»## Linux|t»## Größe|Run it.|c»Use sudo.|Done.", "other-section 4 Guide > Größe"],
  ["another reST section", "a.rst", "bc»Linux|t»Other|-----|Run it.|c»Use sudo.|Done.", "other-section 4 Other"],
  ["another YAML key", "a.yml", "bc»test:|t»deploy:|  a: 1|c»  b: 2|  c: 3", "other-section 3 deploy"],
  ["another INI section", "a.ini", "[a]|x = 1|t»[b]|y = 1|c»z = 1", "other-section 5 [b]"],
  ["a second C function below its type", "a.c", "c»static int|c»clamp(int n)|c»{|c»  return a(n);|c»}|int x;|int y;|t»static int|t»clamp(int value)|t»{|t»  return value;|t»}", "duplicate 9 clamp"],
  ["a second method with a default", "a.ts", 'class A {|c»  name(sep = ".") {|c»    return a;|c»  }|  a = 1;|  b = 2;|t»  name(sep = "/") {|t»    return b;|t»  }|}', "duplicate 7 name"],
  ["a second Kotlin extension", "a.kt", "c»fun <T> List<T>.second(): T = this[1]|val a = 1|val b = 2|t»fun <T> List<T>.second(): T = get(1)", "duplicate 4 List.second"],
  ["a second overload of the same types", "A.java", "class A {|c»  void put(long k) { a(); }|  void put(int k) {}|  void put(String k) {}|t»  void put(long key) { b(); }|}", "duplicate 5 put(long)"],
  ["a second Java field", "A.java", "class A {|c»  private int retries = 3;|  int a;|  int b;|t»  private int retries = 5;|}", "duplicate 5 retries"],
  ["a second proto field", "a.proto", "message A {|c»  string etag = 7;|  int32 a = 1;|  int32 b = 2;|t»  string etag = 5;|}", "duplicate 5 etag"],
  ["a second Go module", "go.mod", "require (|c»\ta.io/net v0.23.0|\ta.io/b v1.0.0|\ta.io/c v1.0.0|t»\ta.io/net v0.17.0 // indirect|)", "duplicate 5 a.io/net"],
  ["a second gem", "Gemfile", 'c»gem "rack", "~> 3.0"|gem "a"|gem "b"|t»gem "rack", "~> 2.2"', "duplicate 4 rack"],
  ["another C function below its type", "a.c", "void|load(Rel r)|{|t»}|t»void|t»save(Rel r)|t»{|  a();|c»  check();|  b();|}", "other-section 9 save"],
  ["another assigned function", "a.js", "res.send = function send(body) {|t»};|t»res.json = function json(body) {|  one();|c»  check();|  two();|};", "other-section 5 res.json"],
  ["another method with wrapped parameters", "a.ts", "class A {|  load(|    a: string,|  ): void {|t»  }|t»  save(|t»    a: string,|t»  ): void {|    one();|c»    check();|    two();|  }|}", "other-section 10 A > save"],
  ["another test of gtest", "a.cc", "TEST(Db, Load) {|t»}|t»TEST(Db, Save) {|  one();|c»  check();|  two();|}", "other-section 5 TEST(Db, Save) {"],
  ["another overload", "A.java", "class A {|  void put(String k) {|t»  }|t»  void put(byte[] k) {|    one();|c»    check();|    two();|  }|}", "other-section 6 A > put(byte[])"],
  ["another CSS rule", "a.css", ".button {|t»}|t»#dialog {|  color: red;|c»  display: none;|  margin: 0;|}", "other-section 5 #dialog {"],
  ["another Terraform resource", "a.tf", 'resource "s3" "logs" {|t»}|t»resource "s3" "data" {|  a = 1|c»  force = true|  b = 2|}', 'other-section 5 resource "s3" "data" {'],
  ["another SQL table", "a.sql", "CREATE TABLE users (|t»);|t»CREATE TABLE orders (|  id int,|c»  email text,|  at date|);", "other-section 5 orders"],
  ["another case", "a.go", "func f() {|\tswitch k {|\tcase Read:|t»\tcase Write:|\t\tone()|c»\t\tallow()|\t\ttwo()|\t}|}", "other-section 6 f > case Write:"],
  ["the default case", "a.go", "func f() {|\tswitch k {|\tcase Read:|t»\tdefault:|\t\tone()|c»\t\tallow()|\t\ttwo()|\t}|}", "other-section 6 f > default:"],
  ["a missing function", "a.py", "bc»def clean(x):|bc»    pass|def run(x):|    a()|c»    return clean(x)", "missing-name 3 clean"],
  ["a missing module", "a.py", "bc»import os|def run():|    a()|c»    os.sync()", "missing-name 3 os"],
  ["a missing type", "a.py", "bc»from typing import Any|a()|b()|c»def f(x: Any):|c»    y: Any = x", "missing-name 3 Any"],
  ["a missing destructured name", "a.js", 'bc»const { a, clean } = require("x");|one();|two();|c»clean();', "missing-name 3 clean"],
  ["a missing Go package", "a.go", 'import (|bc»\t"path/filepath"|\t"os"|)|func f() {|c»\tfilepath.Clean(a)|}', "missing-name 5 filepath"],
  ["a missing Go package with a major version", "a.go", 'import (|bc»\t"github.com/go-chi/chi/v5"|\t"os"|)|func f() {|c»\tchi.Walk(a)|}', "missing-name 5 chi"],
  ["a missing module named as an attribute", "a.py", "bc»import time|def a(e):|    self.time = e.time|def b():|c»    time.sleep(1)", "missing-name 4 time"],
  ["a missing Go package named as a field", "a.go", 'import (|bc»\t"errors"|\t"os"|)|type S struct {|\terrors int|}|func f(s *S) error {|\ts.errors++|c»\treturn errors.New("x")|}', "missing-name 9 errors"],
  ["a missing class named in another import", "A.java", "bc»import java.util.Map;|import java.util.Map.Entry;|class A {|  int a;|c»  Map m;|}", "missing-name 4 Map"],
  ["a missing method", "a.py", "class A:|bc»    def clean(self): pass|    def run(self):|        a()|c»        self.clean()", "missing-name 4 clean"],
  ["a missing attribute", "a.py", "def a(self, limit):|bc»    self.limit = limit|    one()|def b(self):|c»    two(self.limit)", "missing-name 4 limit"],
  ["a missing field", "a.c", "struct s {|bc»  int limit;|  int a;|};|void f(struct s *p) {|c»  use(p->limit);|}", "missing-name 5 limit"],
  ["a missing name in a call that opens a block", "a.js", "bc»const limit = 1;|one();|two();|c»retry(limit, () => {|c»});", "missing-name 3 limit"],
  ["a missing parameter", "a.js", "bc»function f(a, limit) {|t»function f(a) {|  one();|c»  if (a > limit) return;|}", "missing-name 3 limit"],
  ["a missing name from another file", "a.c", "bc»init_locks();|one();|two();|c»init_locks();", "missing-name 3 init_locks"],
  ["a missing variable in a string", "a.sh", 'bc»dir=/tmp|one|two|c»rm "$dir/a"', "missing-name 3 dir"],
  ["a name that the target has only in a comment", "a.py", "bc»limit = 1|t»# no limit|a()|b()|c»c(limit)", "missing-name 4 limit"],
  ["a removed import that the target uses", "a.py", "bt»import os|a()|b()|t»os.sync()", "removed-name 3 os"],
];

it.each(SIGNS)("warns of %s", async (_, path, text, expected) => {
  const warnings = await oneFile(path, text);

  expect(brief(warnings)).toEqual([expected]);
  expect(warnings[0]).toMatchObject({ path, holdsBack: true });
});

// biome-ignore format: one case a line
it.each([
  ["two edits far apart", "a.c", `bt»line number 0|c»fixed|${numbered(5)}|bc»line number 7|t»changed`],
  ["two lines replaced by the same word", "a.txt", `bt»first|c»fixed|${numbered(5)}|bc»last|t»fixed`],
  ["an edit that the target has too", "a.py", "b»a(1)|ct»a(2)|b()|c()|c»d()|e()|t»f()"],
  ["one method in two classes", "a.py", "class A:|c»    def run(self): a()|    x = 1|class B:|    y = 1|t»    def run(self): b()"],
  ["one call in two functions", "a.py", "def f():|c»    lock()|    a()|def g():|    b()|t»    lock()"],
  ["one key in two items of a list", "a.yml", "steps:|- uses: a|c»  if: x|- uses: b|- uses: c|t»  if: y"],
  ["a further overload", "A.java", "c»void f(int a) {}|void f() {}|int x;|t»void f(long a) {}"],
  ["a function with another signature", "a.py", "bc»def f(a, b):|t»def f(a):|    one()|c»    two()"],
  ["a function under its old name", "a.py", "bc»def parse_all():|t»def parse():|    one()|c»    two()"],
  ["a block under another condition", "a.js", "function f() {|bc»  if (a) {|t»  if (b) {|    one();|c»    two();|  }|}"],
  ["a comment in a Markdown fence", "a.md", "# Guide|```sh|t»# install|make|c»make test|```"],
  ["a name in a comment or string", "a.py", 'bc»limit = 1|a()|b()|c»c("limit")  # the limit'],
  ["a name that the new lines define", "a.py", "bc»limit = 1|a()|b()|c»limit = 2|c»c(limit)"],
  ["the language's own names", "a.py", "bc»if len(a): raise ValueError|a()|b()|c»if len(b): raise ValueError"],
  ["one case in two switches", "a.go", "func f() {|\tswitch a {|c»\tcase 1:|c»\t\tone()|\tcase 2:|\t}|\tswitch b {|t»\tcase 1:|\t}|}"],
  ["an overload that only the target has", "A.java", "class A {|t»  void put(int k) {}|  void put(String k) {|    one();|c»    two();|  }|}"],
  ["two tests of gtest", "a.cc", "c»TEST(Db, Load) {|c»}|int a;|int b;|t»TEST(Db, Save) {|t»}"],
  ["an attribute named as a missing variable", "a.py", "bc»def other():|bc»    status = 3|def run(r):|    one()|c»    return r.status"],
  ["an attribute named as a removed variable", "a.py", "def a():|bt»    timeout = 3|    one()|def b(c):|    two()|t»    return c.timeout"],
  ["the language's own methods", "a.js", 'bc»a.startsWith("x");|two();|three();|c»b.startsWith("y");'],
  ["a name in a docstring", "a.py", "bc»retries = 3|one()|two()|c»'''|c»Ends all retries.|c»'''"],
  ["a name in an SQL comment", "a.sql", "bc»CREATE INDEX user_idx ON u (a);|SELECT 1;|SELECT 2;|c»-- faster than user_idx"],
  ["a word of prose", "a.md", "bc»Set max_size = 1.|One.|Two.|c»Mind max_size."],
])("does not warn of %s", async (_, path, text) => {
  expect(await oneFile(path, text)).toEqual([]);
});

describe("a changelog", () => {
  it.each([
    ["CHANGELOG.md", "bc»## Unreleased|t»## 1.0|### Fixed|- One|c»- Two", "1.0 > Fixed"],
    ["NEWS", "bc»Version 1.1|t»Version 1.0||* One|c»* Two", "Version 1.0"],
  ])("%s gets the warning, and holds nothing back", async (path, text, detail) => {
    expect(await oneFile(path, text)).toEqual([
      { kind: "other-section", path, line: 4, detail, holdsBack: false },
    ]);
  });

  it("is prose, and no program or migration", () => {
    const logs = [
      "docs/changelog.rst",
      "CHANGES/12.bugfix.rst",
      "00-RELEASENOTES",
      "History.md",
      "CHANGELOG.asciidoc",
      "CHANGELOG.next.asciidoc",
      "RELEASE.md",
      "CHANGES.txt",
      "docs/releases/4.2.txt",
    ];
    const others = [
      "history.py",
      "db/changelog.xml",
      "news/views.py",
      "release.txt",
      "newsletter.md",
      "news/requirements.txt",
      "history/CMakeLists.txt",
      "bin/release",
    ];

    expect([...logs, ...others].filter(isChangelog)).toEqual(logs);
  });
});

describe("files and commits", () => {
  const { base, change, target } = versions(`bc»import os|${numbered(12, "call")}|c»os.sync()`);
  const missing = { kind: "missing-name", line: 13, detail: "os", holdsBack: true };

  it.each([
    ["the target", "a.py", "old/b.py", "old/b.py"],
    ["the change", "new/b.py", "a.py", "new/b.py"],
  ])("follows a file that %s renamed", async (_, inChange, inTarget, path) => {
    const history = [{ "a.py": base }, { [inChange]: change }];

    expect(await warningsFor({ history, target: { [inTarget]: target } })).toEqual([
      { ...missing, path },
    ]);
  });

  it("judges several commits by what they do together", async () => {
    const history = [base, change, `${base}done()\n`].map((text) => ({ "a.py": text }));
    const scene = { history, target: { "a.py": target } };

    expect(await warningsFor({ ...scene, picks: [1] })).toHaveLength(1);
    expect(await warningsFor(scene)).toEqual([]);
  });

  it("sees what was skipped between two commits", async () => {
    const text = (top, middle, end) => ({
      "a.py": versions(`${top}|${numbered(3, "a")}|${middle}|${numbered(3, "b")}|${end}`).base,
    });
    const history = (last) => [
      text("a()", "b()", "c()"),
      text("one_more = 1", "b()", "c()"),
      text("one_more = 1", "two = 2", "c()"),
      text("one_more = 1", "two = 2", last),
    ];
    const scene = { target: text("a()", "b()", "c()"), picks: [1, 3] };

    expect(brief(await warningsFor({ ...scene, history: history("c(two)") }))).toEqual([
      "missing-name 9 two",
    ]);
    expect(await warningsFor({ ...scene, history: history("c(one_more)") })).toEqual([]);
  });

  it("names each path to review that is changed, added or removed", async () => {
    const before = { "db/1": "one\n", "db/2": "two\n", "db/3": "three\n", a: "a\n" };
    const after = { "db/1": "1\n", "db/3": "three\n", "db/4": "four\n", a: "b\n" };
    const mustReview = (path) => path.startsWith("db/");

    expect(
      await warningsFor({ history: [before, after], target: { ...before, b: "" }, mustReview }),
    ).toEqual(
      ["db/1", "db/2", "db/4"].map((path) => ({ kind: "review-path", path, holdsBack: true })),
    );
  });
});

describe("limits", () => {
  const huge = `${"x".repeat(2 ** 21)}|a|b`;

  it.each([
    ["bytes", huge],
    ["lines", numbered(50_000)],
  ])("says that a merged file of too many %s was not examined", async (_, text) => {
    expect(await oneFile("a.c", `t»top|${text}|c»end`)).toEqual([
      { kind: "not-examined", path: "a.c", holdsBack: true },
    ]);
  });

  it("needs no look at a huge file that only the change edits", async () => {
    const { base, change } = versions(`${huge}|c»end`);

    expect(
      await warningsFor({ history: [{ a: base }, { a: change }], target: { a: base, b: "" } }),
    ).toEqual([]);
  });

  it("keeps the warning that holds back when there are too many", async () => {
    const log = versions("bc»# Next|t»# 1.0|one|c»two");
    const code = versions("bc»import os|a()|b()|c»os.sync()");
    const files = (side) => ({
      ...Object.fromEntries(Array.from({ length: 25 }, (_, at) => [`${at}/NEWS.md`, log[side]])),
      "z.py": code[side],
    });
    const warnings = await warningsFor({
      history: [files("base"), files("change")],
      target: files("target"),
    });

    expect(warnings).toHaveLength(20);
    expect(warnings[0]).toMatchObject({ path: "z.py", holdsBack: true });
  });
});

it("describes a warning with its place, and keeps the file's text as text", () => {
  expect(describeWarning({ kind: "duplicate", path: "@a/`b`", line: 3, detail: "<b>\n#1" })).toBe(
    "In `` @a/`b` `` at line 3, the change adds `<b>\\x0a#1`, which this branch has in another place, so check whether one copy should go.",
  );
});
