/** What a label asks for. With `onlyIfBranch`, a name that is no branch is passed over. */
export type LabelTarget = { name: string; onlyIfBranch: boolean };

export const MAX_LABEL_LENGTH = 50;

const PLAIN_FORM = /^backport (?:to )?([^\s:/-]\S*)$/i;
const OTHER_FORMS = /^(?:backport|cherry[- ]?pick)(?:[ -]to)?(?: ?[-:/] ?| )(\S+)$/i;

/** Reads a label whose spaces `tidyLabel` has evened out. */
export function builtInTarget(label: string): LabelTarget | undefined {
  const plain = PLAIN_FORM.exec(label)?.[1];
  // No branch name has a colon, so `backport to:v1` is one of the other forms.
  if (plain && !/^to:/i.test(plain)) return { name: plain, onlyIfBranch: false };
  const name = OTHER_FORMS.exec(label)?.[1];
  return name ? { name, onlyIfBranch: true } : undefined;
}

export function tidyLabel(label: string): string {
  return label.trim().replace(/\s+/g, " ");
}
