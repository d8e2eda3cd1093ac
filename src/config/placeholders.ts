import { escapePattern } from "./patterns.js";

export const PLACEHOLDERS = [
  "pull_number",
  "pull_title",
  "pull_description",
  "pull_author",
  "target_branch",
  "issue_refs",
] as const;

export type Placeholder = (typeof PLACEHOLDERS)[number];
export type Placeholders = Record<Placeholder, string>;

const PLACEHOLDER = /\$\{ *([^{}\s$]*) *\}/g;

/** A placeholder as a template spells it. */
export function slot(name: string): string {
  return `\${${name}}`;
}

/** Fills in one pass, so a title that itself holds a placeholder stays as it was written. */
export function fillTemplate(template: string, values: Partial<Placeholders>): string {
  return template.replace(PLACEHOLDER, (whole, name: string) =>
    isPlaceholder(name) ? (values[name] ?? whole) : whole,
  );
}

export function placeholdersIn(template: string): string[] {
  return template.split(PLACEHOLDER).filter((_, index) => index % 2 === 1);
}

/** The template without its placeholders. */
export function fixedText(template: string): string {
  return template.replace(PLACEHOLDER, "");
}

/** Matches what the template gives. Each placeholder's first use is a group of that name. */
export function templatePattern(
  template: string,
  shapes: Partial<Placeholders>,
  flags = "",
): RegExp {
  const seen = new Set<string>();
  const parts = template.split(PLACEHOLDER).map((part, index) => {
    if (index % 2 === 0 || !isPlaceholder(part)) return escapePattern(part);
    if (seen.has(part)) return `\\k<${part}>`;
    seen.add(part);
    return `(?<${part}>${shapes[part] ?? ".*"})`;
  });
  return new RegExp(`^${parts.join("")}$`, `s${flags}`);
}

function isPlaceholder(name: string): name is Placeholder {
  return PLACEHOLDERS.some((known) => known === name);
}
