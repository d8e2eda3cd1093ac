import { expect, it } from "vitest";
import { isHousekeeping } from "../../src/merge/housekeeping.js";

it.each([
  ["Release 1.2.3", []],
  ["v1.2.3", []],
  ["[1.2] Bump version to 1.2.4.dev0 (#12)", []],
  ["chore(release): 1.2.3", []],
  ["Bump version", ["widget/__init__.py"]],
  ["Prepare release version 8.3.5", []],
  ["[maven-release-plugin] prepare for next development iteration", []],
  ["New release v2.16.12rc1 (#84026)", ["changelogs/changelog.yaml", "lib/ansible/release.py"]],
  ["Update Ansible release version to v2.16.12.post0. (#84066)", ["lib/ansible/release.py"]],
  ["build-sys: release++ (v2.40.4)", ["NEWS", "configure.ac", "meson.build"]],
  ["release: bump version to 1.46.7 (development)", ["configure.ac"]],
  ["Widget 7.2.5", ["00-RELEASENOTES", "src/version.h"]],
  [
    "Prepare release notes for v1.7.27",
    [".mailmap", "releases/v1.7.27.toml", "version/version.go"],
  ],
  ["docs: add v2.40.4-ReleaseNotes", []],
  ["Update changelog", []],
  ["Mention CVE-2024-1234", ["CHANGELOG.md"]],
])("%j in %j is housekeeping", (title, paths) => {
  expect(isHousekeeping({ title, paths })).toBe(true);
});

it.each([
  ["", []],
  ["Fix a crash", ["CHANGELOG.md", "src/parser.c"]],
  ["Release the lock on errors", []],
  ["Fix version parsing", ["src/version.py"]],
  ["Update version check for old servers", []],
  ["Bump go-jose to v3.0.5 to address CVE-2026-34986", ["go.mod", "go.sum"]],
  ["Bump OpenSSL to 3.0.7 for a security fix", ["deps/openssl/VERSION"]],
  ["Bump lodash from 4.17.20 to 4.17.21", ["CHANGELOG.md", "package.json"]],
  ["chore(deps): update to 4.17.21", []],
  ["runc: update to 1.3.4", []],
  ["Update Go version to 1.21.11", []],
  ["changelog: escape the titles", ["src/changelog.ts"]],
  ["Add the missing index", ["db/changelog/002.xml"]],
  ["Correct the example", ["docs/usage.md"]],
])("%j in %j is not", (title, paths) => {
  expect(isHousekeeping({ title, paths })).toBe(false);
});
