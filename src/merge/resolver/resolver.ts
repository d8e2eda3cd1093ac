import { basename } from "node:path";
import { LRUCache } from "lru-cache";
import pLimit from "p-limit";
import { parseResolver, type ResolverSettings } from "../../config/environment.js";
import type { Variables } from "../../config/environment-file.js";
import { hashObject } from "../objects.js";
import type { Answer, Question, Resolver } from "./answer.js";
import { RESOLVER_LIMITS } from "./limits.js";
import { runResolver } from "./run.js";

/** Gets a sentence for each run that gave no proposal. It quotes neither the file nor the program. */
type OnFailure = (message: string) => void;

/**
 * The resolver that the variables set, if any. Throws a SettingsError for a malformed one.
 *
 * @example resolverFrom({ RESOLVER: "wiggle --merge --replace %A %O %B" })
 */
export function resolverFrom(variables: Variables, onFailure?: OnFailure): Resolver | undefined {
  const settings = parseResolver(variables);
  return settings && createResolver(settings, onFailure);
}

/** It remembers its answers, so that the draft holds what the comment showed. Make one a process. */
export function createResolver(settings: ResolverSettings, onFailure?: OnFailure): Resolver {
  const name = basename(settings.program);
  const inTurn = pLimit(RESOLVER_LIMITS.runsAtOnce);
  const running = new Map<string, Promise<Answer>>();
  const answers = new LRUCache<string, Answer>({
    max: RESOLVER_LIMITS.rememberedAnswers,
    maxSize: RESOLVER_LIMITS.rememberedBytes,
    sizeCalculation: (answer, key) =>
      key.length + (answer.kind === "resolved" ? answer.content.length : 0),
  });

  async function run(key: string, question: Question): Promise<Answer> {
    const answer = await inTurn(() => runResolver(settings, question));
    answers.set(key, answer, answer.kind === "resolved" ? {} : { ttl: RESOLVER_LIMITS.failureMs });
    running.delete(key);
    if (answer.kind !== "resolved") onFailure?.(`The resolver ${name} ${answer.reason}`);
    return answer;
  }

  return {
    name,
    async resolve(question) {
      const { base, target, change, path } = question;
      const ids = [base, target, change].map((content) => hashObject("blob", content));
      const key = [...ids, path].join(" ");
      const known = answers.get(key) ?? running.get(key);
      if (known) return known;
      const answer = run(key, question);
      running.set(key, answer);
      return answer;
    },
  };
}
