import type { Conversion } from "./conversion.js";

/** How a tool writes its templates. `variable` has the name in whichever of its groups matched. */
export type TemplateSyntax = { variable: RegExp; placeholders: Map<string, string> };

type TemplateKey = "branch_name" | "pull_title" | "pull_description";

/** Sets a template, unless it has a variable or logic that no placeholder stands for. */
export function convertTemplate(
  { variable, placeholders }: TemplateSyntax,
  key: TemplateKey,
  value: unknown,
  from: string,
  result: Conversion,
): void {
  if (typeof value !== "string") {
    result.set(key, value, from);
    return;
  }
  const unknown = new Set<string>();
  const template = value.replace(variable, (whole, one: unknown, other: unknown) => {
    const name = [one, other].find((group) => typeof group === "string") ?? "";
    const placeholder = placeholders.get(name.trim());
    if (placeholder === undefined) unknown.add(whole);
    return placeholder ?? whole;
  });
  if (unknown.size === 0) result.set(key, template, from);
  else result.omit(from, `${key} has no placeholder for ${[...unknown].join(", ")}.`);
}
