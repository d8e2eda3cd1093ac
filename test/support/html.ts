import { micromark } from "micromark";
import { gfm, gfmHtml } from "micromark-extension-gfm";

/** GitHub-flavoured Markdown with HTML let through, so that whatever escapes us shows. */
export function renderHtml(markdown) {
  return micromark(markdown, {
    allowDangerousHtml: true,
    extensions: [gfm()],
    htmlExtensions: [gfmHtml()],
  });
}

/** The text in which GitHub looks for mentions. */
export function textOutsideCode(html) {
  return html.replace(/<(code|a)\b.*?<\/\1>/gs, " ").replace(/<[^>]*>/g, " ");
}
