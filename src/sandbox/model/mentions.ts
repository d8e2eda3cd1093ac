import type { Conversation } from "./conversation.js";

// Regular expressions, because a Markdown parser would cost more than the rest of the request.
const FENCED = /^[ >]*((`|~)\2{2,})(?!\2)[^`\n]*\n[\s\S]*?(?:^[ >]*\1\2*[ \t\r]*$|(?![\s\S]))/gm;
const INDENTED = /(?:^|\n\n)(?:(?: {4}|\t).*(?:\n|$))+/g;
const SPAN = /(?<!`)(`+)(?!`)(?:(?!\n\n)[\s\S])*?(?<!`)\1(?!`)/g;
const HTML = /<!--[\s\S]*?-->|<(code|pre)\b[\s\S]*?<\/\1>/g;
const SHORT = /(?<![\w&/.-])(?:([\w-]+)\/([\w.-]+))?#(\d+)\b/g;
const LINK = /^\/([\w-]+)\/([\w.-]+)\/(?:pull|issues)\/(\d+)\b/;

/** Puts a cross-reference on each pull request that `text` mentions outside code, once. */
export function noteMentions(from: Conversation, text: string, by: string): void {
  const { repo } = from;
  const source = repo.pull(from.number);
  const prose = [FENCED, INDENTED, SPAN, HTML].reduce(
    (rest, code) => rest.replace(code, "\n"),
    text.replaceAll("\r\n", "\n"),
  );
  const links = prose.split(repo.world.url).slice(1);
  for (const match of [...prose.matchAll(SHORT), ...links.map((rest) => LINK.exec(rest))]) {
    const [, owner, name, number] = match ?? [];
    const home = owner && name ? repo.world.findRepository(owner, name) : repo;
    const target = home?.pull(Number(number));
    if (!source || !target || target === source) continue;
    if (target.timeline.some((event) => "source" in event && event.source === source)) continue;
    target.record({ type: "CrossReferencedEvent", source }, by);
  }
}
