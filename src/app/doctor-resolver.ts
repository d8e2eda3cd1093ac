import type { Variables } from "../config/environment-file.js";
import { messageOf } from "../github/classify.js";
import type { Failure } from "../merge/resolver/answer.js";
import { resolverFrom } from "../merge/resolver/resolver.js";
import { type Finding, fail, ok, warn } from "./finding.js";

const sample = (retries: number, seconds: number): Buffer =>
  Buffer.from(`{\n  "name": "sample",\n  "retries": ${retries},\n  "seconds": ${seconds}\n}\n`);

/** Each side edits one of two neighbouring lines. Git stops there, and any resolver should not. */
const QUESTION = {
  path: "config/sample.json",
  base: sample(3, 10),
  target: sample(5, 10),
  change: sample(3, 60),
};
const EXPECTED = sample(5, 60);

const CHECK_ARGUMENTS =
  "Check its arguments: %O is the base, %B the change, and %A the target's version, which it must replace with the result.";

const REMEDIES: Record<Failure["kind"], string> = {
  "not-started":
    "Install it or give its full path in RESOLVER, and let this user run it and write to the temporary folder.",
  "timed-out": "Raise RESOLVER_TIMEOUT, or see what it waits for.",
  failed: `That is fine only if it is not meant for JSON files. ${CHECK_ARGUMENTS} Give files by their full paths, and a variable NAME as RESOLVER_ENV_NAME.`,
  unusable: CHECK_ARGUMENTS,
};

/** Runs the resolver on a small conflict. Finds nothing where none is set. */
export async function checkResolver(variables: Variables): Promise<Finding[]> {
  try {
    const resolver = resolverFrom(variables);
    if (!resolver) return [];
    const { name } = resolver;
    const answer = await resolver.resolve(QUESTION);
    if (answer.kind !== "resolved") {
      const said = answer.lastError ? ` It said: "${answer.lastError}".` : "";
      const message = `On a sample conflict, ${name} ${answer.reason}.${said} ${REMEDIES[answer.kind]}`;
      // A resolver that is made for one language is right to decline the sample.
      return [(answer.kind === "failed" ? warn : fail)("resolver", message)];
    }
    if (answer.content.equals(EXPECTED))
      return [ok("resolver", `${name} resolved a sample conflict.`)];
    const doubt = `${name} resolved a sample conflict, but not by applying just the two sides' edits.`;
    return [warn("resolver", `${doubt} ${CHECK_ARGUMENTS}`)];
  } catch (error) {
    return [fail("resolver", messageOf(error))];
  }
}
