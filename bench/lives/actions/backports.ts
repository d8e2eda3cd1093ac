import { type Choices, MAINTAINER, merge, onBackport, someOf, wordsOf } from "./action.js";

const resolveAndMerge = onBackport(async (backport, change, model, random) => {
  const { draft, baseSha } = backport;
  if (draft) {
    // Nobody merges a resolution that changes nothing.
    if (await model.has(baseSha, change)) return false;
    await backport.push({ files: await model.byHand(baseSha, change.edits), ...MAINTAINER });
    backport.markReady();
    model.touched.add(backport);
  }
  const merged = await merge(backport, random, random.chance(25) ? "The fix" : undefined);
  return `${draft ? "resolved, " : ""}${merged || "ready, but it conflicts"}`;
});

const approveUnread = onBackport(async (backport, change, model, random) => {
  if (!backport.draft) return false;
  const hasMarkers = (await model.states(backport.headSha, change)).includes("marked");
  backport.markReady();
  model.touched.add(backport);
  const merged = random.chance(60) && (await merge(backport, random));
  return `marked ready with ${hasMarkers ? "its markers" : "its proposal"}, ${merged || "open"}`;
});

const close = onBackport(async (backport, change, model) => {
  backport.close();
  model.request(change, backport.base).closedAt = model.step;
  return "closed";
});

const pushTo = onBackport(async (backport, change, model, random) => {
  const files: Record<string, string> = { [`note-${model.step}`]: "note" };
  const paths = [...new Set(change.edits.map(({ file }) => file))];
  const restored = random.chance(40) ? someOf(paths, random) : [];
  for (const path of restored) files[path] = await model.text(backport.baseSha, path);
  await backport.push({ files, ...MAINTAINER });
  model.touched.add(backport);
  const dropped = change.edits.filter(({ file }) => restored.includes(file));
  return dropped.length > 0 ? `a push takes out ${wordsOf(dropped)}` : "a push adds a file";
});

/** What maintainers do with an open backport. */
export const BACKPORTS: Choices = [
  [6, resolveAndMerge],
  [8, approveUnread],
  [1, close],
  [1, pushTo],
];
