import { readFileSync } from "node:fs";
import { expect, it } from "vitest";

it("locks no package that asks for a newer Node than ours", () => {
  const { packages } = JSON.parse(
    readFileSync(new URL("../package-lock.json", import.meta.url), "utf8"),
  );
  const oldestMajor = ({ engines }) =>
    Math.min(...(engines?.node ?? "0").split("||").map((range) => Number(/\d+/.exec(range) ?? 0)));
  const ours = oldestMajor(packages[""]);
  expect(Object.keys(packages).filter((name) => oldestMajor(packages[name]) > ours)).toEqual([]);
});
