/** Something that GitHub would refuse, with the answer that it would give. */
export class Refusal extends Error {
  readonly status: number;
  readonly details: object;
  readonly headers: Record<string, string>;

  constructor(status: number, message: string, details = {}, headers = {}) {
    super(message);
    this.status = status;
    this.details = details;
    this.headers = headers;
  }
}

export interface Problem {
  code: "custom" | "invalid" | "missing_field" | "unprocessable";
  field?: string;
  message?: string;
}

export function notFound(): Refusal {
  return new Refusal(404, "Not Found");
}

export function found<T>(value: T | undefined): T {
  if (value === undefined) throw notFound();
  return value;
}

export function validationFailed(resource: string, problem: Problem): Refusal {
  const errors = [{ resource, ...problem }];
  // The short `message` is what GitHub answers; the whole sentence is for a test that fails.
  const sentence = problem.message ?? `${problem.field} is ${problem.code}`;
  return new Refusal(422, sentence, { message: "Validation Failed", errors });
}

/** GitHub counts code points. */
export function isLongerThan(text: string, limit: number): boolean {
  return text.length > limit && [...text].length > limit;
}

export function checkLength(resource: string, field: string, text: string, limit: number): void {
  if (!isLongerThan(text, limit)) return;
  const message = `${field} is too long (maximum is ${limit} characters)`;
  throw validationFailed(resource, { code: "custom", field, message });
}
