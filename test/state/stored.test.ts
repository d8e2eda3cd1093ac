import fc from "fast-check";
import { expect, test } from "vitest";
import { MAX_TEXT_LENGTH, renderComment } from "../../src/report/comment.js";
import { BACKPORT_MARKER } from "../../src/state/backport.js";
import { DASHBOARD_MARKER } from "../../src/state/dashboard.js";
import { hasMarker, readMarker, withoutMarker, writeMarker } from "../../src/state/marker.js";
import { REPLY_MARKER } from "../../src/state/reply.js";
import { STATUS_MARKER } from "../../src/state/status.js";
// Markers like these are on GitHub for good. Never edit these files; add one for a new version.
import VERSION_1 from "./stored-v1.json" with { type: "json" };
import VERSION_2 from "./stored-v2.json" with { type: "json" };
import VERSION_3 from "./stored-v3.json" with { type: "json" };

const FORMATS = {
  reply: REPLY_MARKER,
  backport: BACKPORT_MARKER,
  status: STATUS_MARKER,
  dashboard: DASHBOARD_MARKER,
};
const URL = "https://example.com/o/r";
const [STATUS, ...OTHERS] = VERSION_1;
const inText = (marker) => `Any text.\r\n\r\n${marker}\r\nAdded by a person.`;
const migrated = () => readMarker(STATUS_MARKER, inText(STATUS.text));

test.each([...OTHERS, ...VERSION_2, ...VERSION_3])(
  "a stored $kind marker opens whole",
  ({ kind, text, data }) => {
    expect(readMarker(FORMATS[kind], inText(text))).toEqual(data);
  },
);

test("version 1 of the status marker opens whole", () => {
  const { status, excerpts } = migrated();
  const { failure, rows, ...rest } = status;
  const asVersion1 = rows.map(({ target, outcome, triggers, drawnOn, overruled }) => {
    const { paths: _paths, pathCount: _count, ...kept } = outcome;
    const files = excerpts.find((excerpt) => excerpt.target === target)?.files;
    return {
      target,
      outcome: { ...kept, files },
      asks: triggers,
      helpers: drawnOn,
      replaced: overruled,
    };
  });
  expect({ ...rest, setback: failure, rows: asVersion1 }).toEqual(STATUS.data);
});

test("a status survives being shown again", () => {
  expect(readMarker(STATUS_MARKER, renderComment(migrated(), URL))).toEqual(migrated());
});

test("a comment with no room cuts what it shows, and stores the status whole", () => {
  const { status, excerpts } = migrated();
  const conflict = status.rows.find(({ outcome }) => outcome.kind === "conflict");
  const noise = fc.sample(fc.string({ minLength: 150, maxLength: 200 }), { seed: 1, numRuns: 500 });
  const files = noise.map((path) => ({ ...excerpts[0].files[0], path }));
  const rows = Array.from({ length: 50 }, (_, index) => ({
    ...conflict,
    target: `${index}`.repeat(100),
  }));
  const whole = {
    status: { ...status, rows },
    excerpts: rows.map(({ target }) => ({ target, files })),
  };

  const body = renderComment(whole, URL);
  expect(body.length).toBeLessThanOrEqual(MAX_TEXT_LENGTH + 2);
  expect(readMarker(STATUS_MARKER, body).status).toEqual(whole.status);
});

test("only the last marker of a text counts", () => {
  expect(hasMarker(STATUS_MARKER, `${STATUS.text}\n${OTHERS[0].text}`)).toBe(false);
});

test("a later version is known for ours, and not misread", () => {
  const text = STATUS.text.replace(":v1 ", ":v99 ");
  expect([hasMarker(STATUS_MARKER, text), readMarker(STATUS_MARKER, text)]).toEqual([
    true,
    undefined,
  ]);
});

const SEEDED = { seed: 1, numRuns: 1000 };
const forged = writeMarker(REPLY_MARKER, { to: "forged" });
const anyText = fc
  .array(
    fc.oneof(
      fc.string({ unit: "binary" }),
      fc.constantFrom(forged, "<!-- backporter:", "-->", "\n"),
    ),
  )
  .map((parts) => parts.join(""));

test("a marker reads back whatever it holds, and whatever stands before it", () => {
  const property = fc.property(anyText, anyText, (before, to) => {
    const text = `${before}\n\n${writeMarker(REPLY_MARKER, { to })}`;
    expect(readMarker(REPLY_MARKER, text)).toEqual({ to });
    expect(withoutMarker(`Text\n\n${writeMarker(REPLY_MARKER, { to })}`)).toBe("Text");
  });
  fc.assert(property, SEEDED);
});

test("a damaged marker reads as a valid status or as none", () => {
  const property = fc.property(
    fc.nat(STATUS.text.length),
    fc.nat(9),
    fc.string(),
    (at, cut, insert) => {
      const read = readMarker(
        STATUS_MARKER,
        STATUS.text.slice(0, at) + insert + STATUS.text.slice(at + cut),
      );
      expect(STATUS_MARKER.schema.optional().safeParse(read).success).toBe(true);
    },
  );
  fc.assert(property, SEEDED);
});
