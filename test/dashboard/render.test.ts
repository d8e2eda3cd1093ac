import { expect, it } from "vitest";
import { renderDashboard } from "../../src/dashboard/render.js";
import { DASHBOARD_MARKER } from "../../src/state/dashboard.js";
import { readMarker } from "../../src/state/marker.js";
import { renderHtml, textOutsideCode } from "../support/html.js";

const now = Date.parse("2026-03-10T01:00:00Z");
const merged = { kind: "backport", pull: 9000, state: "merged", warnings: [] };

function request(number, outcome = undefined, title = "Fix the bug") {
  const mergedAt = Date.parse("2026-03-07T23:00:00Z");
  return { pull: { number, title, isMerged: true, base: "main", mergedAt }, target: "v1", outcome };
}

function render(requests, more = {}) {
  const rest = {
    unchecked: [],
    branches: ["main", "v1"],
    maintained: [],
    unknowns: [],
    advice: [],
    now,
    days: 90,
  };
  return renderDashboard({ requests, ...rest, ...more });
}

it("fits GitHub's limit, and counts and remembers what it has no room for", () => {
  const text = render(Array.from({ length: 2000 }, (_, index) => request(index + 1)));
  expect(text.length).toBeLessThan(65_536);
  expect(text).toMatch(/It lacks 2000 of 2000.*\| #100 .*No room for 1900 more/s);
  expect(readMarker(DASHBOARD_MARKER, text).lacking).toHaveLength(2000);
});

it("shows a title as text that notifies nobody, and the age in days", () => {
  const html = renderHtml(render([request(1, undefined, "@octocat | </details> <b>x</b>")]));
  expect(textOutsideCode(html)).not.toMatch(/@\w/);
  expect(html).toMatch(/\| &lt;\/details&gt; &lt;b&gt;x&lt;\/b&gt;<\/td>\n<td>3\u00a0days</);
});

it("withholds ready for an unchecked request, a gap, or a name that may mean the branch", () => {
  const done = request(1, merged);
  const outcome = { kind: "no-branch", isAmbiguous: true, candidates: ["v1", "release-1"] };
  const texts = [
    render([done]),
    render([done], { unchecked: ["v1"] }),
    render([done], { unknowns: ["A read failed"] }),
    render([done, { ...request(2, outcome), target: "1" }]),
  ];
  expect(texts.map((text) => text.includes("Ready"))).toEqual([true, false, false, false]);
});
