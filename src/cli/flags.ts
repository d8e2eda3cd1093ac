import type { StrategyOption } from "../merge/strategy-options.js";
import type { NamedRepository } from "./repository-name.js";

// Apart from the commands, which load the code that uses these only when it is to run.

export interface PickFlags {
  to: string[];
  from?: NamedRepository;
  x: boolean;
  signoff?: boolean;
  gpgSign?: boolean;
  mainline?: number;
  allowEmpty?: boolean;
  force?: boolean;
  strategyOption?: StrategyOption[];
  draft?: boolean;
  message?: string;
  dryRun?: boolean;
  json?: boolean;
}

export interface StatusFlags {
  check?: boolean;
  strict?: boolean;
  branch?: string;
  app?: string;
  /** Infinity for all. */
  days: number;
  json?: boolean;
}
