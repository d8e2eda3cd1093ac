export type { Fault, FaultHook, RequestMatcher } from "./http/faults.js";
export { type RateLimitOptions, rateLimited } from "./http/rate-limits.js";
export type { Exchange, IncomingRequest, RequestRecord } from "./http/request-log.js";
export {
  ASSUMPTIONS,
  type Assumption,
  type FieldFault,
  type FieldFaultOptions,
  type PersonEvent,
  type ReadCount,
} from "./model/api-faults.js";
export type { App, Installation, Permissions } from "./model/app.js";
export type { Change, FileSpec, Files, PersonSpec } from "./model/authoring.js";
export type { RepositoryOptions } from "./model/git-repository.js";
export type { MergeOptions } from "./model/landing.js";
export type { Limits } from "./model/limits.js";
export type { ForeignPullSpec, MergedPullSpec, PullSpec } from "./model/opening.js";
export type { CheckRun, Comment, MergeGroup } from "./model/records.js";
export type { CommitSpec, Pull, Repository } from "./model/repository.js";
export type { Role, Ruleset, Settings } from "./model/settings.js";
export type { StackMergeOptions } from "./model/stacks.js";
export { type BotEnvironment, Sandbox, type SandboxOptions } from "./sandbox.js";
export type { Delivery, WebhookEvent } from "./webhooks.js";
export { asWorkflowEvent } from "./workflow-event.js";
