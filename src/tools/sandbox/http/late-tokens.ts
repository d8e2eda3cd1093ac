import { Installation } from "../model/app.js";
import { type Caller, NOT_ACCESSIBLE } from "../model/caller.js";
import { Refusal } from "../model/refusal.js";

const STATUSES = [401, 403, 404] as const;

export type LateStatus = (typeof STATUSES)[number];

/** GitHub can refuse an installation token for some seconds after it is made. */
export interface LateTokens {
  forMs: number;
  /** By default, each in turn. GraphQL's 404 is a null with a NOT_FOUND error. */
  status?: LateStatus;
}

export function statusInTurn(turn: number): LateStatus {
  return STATUSES[turn % STATUSES.length] ?? 401;
}

/** Refuses the holder of a late token, or for a 404 makes it a caller who can see nothing. */
export function asUnknown({ login }: Caller, status: LateStatus): Caller {
  if (status === 401) throw new Refusal(401, "Bad credentials");
  if (status === 403) throw new Refusal(403, NOT_ACCESSIBLE);
  return { login, grant: { installation: new Installation(0, "", {}), permissions: {} } };
}
