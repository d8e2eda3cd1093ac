import { createPublicKey, type KeyObject, randomBytes, verify } from "node:crypto";
import { z } from "zod";
import type { App } from "../model/app.js";
import type { Caller } from "../model/caller.js";
import { Refusal } from "../model/refusal.js";

export const SUSPENDED = "This installation has been suspended";
export const TOKEN_LIFE_MS = 3_600_000;

const MAX_JWT_SECONDS = 600;
const jwtHeader = z.object({ alg: z.literal("RS256") });
const jwtClaims = z.object({ iss: z.union([z.string(), z.int()]), iat: z.int(), exp: z.int() });

interface Issued {
  caller: Caller;
  issuedAt: number;
}

export class Tokens {
  readonly #app: App;
  readonly #publicKey: KeyObject;
  readonly #issued = new Map<string, Issued>();

  constructor(app: App) {
    this.#app = app;
    this.#publicKey = createPublicKey(app.privateKey);
  }

  issue(caller: Caller): string {
    const secret = randomBytes(36).toString("hex");
    const token = caller.grant ? `ghs_${this.#app.id}_${secret}` : `ghp_${secret.slice(0, 36)}`;
    this.#issued.set(token, { caller, issuedAt: Date.now() });
    return token;
  }

  expireInstallationTokens(): void {
    for (const [token, { caller }] of this.#issued) if (caller.grant) this.#issued.delete(token);
  }

  /** Whose token this is, whether or not it still opens anything. */
  holderOf(authorization = ""): Caller | undefined {
    const isExpired = (this.ageOf(authorization) ?? 0) >= TOKEN_LIFE_MS;
    return isExpired ? undefined : this.#find(authorization)?.caller;
  }

  /** In milliseconds, for an installation's token only. */
  ageOf(authorization = ""): number | undefined {
    const issued = this.#find(authorization);
    return issued?.caller.grant ? Date.now() - issued.issuedAt : undefined;
  }

  authenticate(authorization: string | undefined): Caller {
    if (!authorization) throw new Refusal(401, "Requires authentication");
    const caller = this.holderOf(authorization);
    const state = caller?.grant?.installation.state;
    if (!caller || state === "removed") throw new Refusal(401, "Bad credentials");
    if (state === "suspended") throw new Refusal(403, SUSPENDED);
    return caller;
  }

  authenticateApp(authorization = ""): void {
    const [, header = "", payload = "", signature = ""] =
      /^bearer ([\w-]+)\.([\w-]+)\.([\w-]+)$/i.exec(authorization) ?? [];
    const claims = decodePart(payload, jwtClaims);
    const signed = Buffer.from(`${header}.${payload}`);
    const isGenuine =
      decodePart(header, jwtHeader) &&
      verify("sha256", signed, this.#publicKey, Buffer.from(signature, "base64url"));
    if (!claims || !isGenuine) throw new Refusal(401, "A JSON web token could not be decoded");
    if (![String(this.#app.id), this.#app.clientId].includes(String(claims.iss))) {
      throw new Refusal(404, "Integration not found");
    }
    const problem = timeProblem(claims, Date.now() / 1000);
    if (problem) throw new Refusal(401, problem);
  }

  #find(authorization: string): Issued | undefined {
    return this.#issued.get(/^(?:token|bearer) (.+)$/i.exec(authorization)?.[1] ?? "");
  }
}

function timeProblem({ iat, exp }: z.infer<typeof jwtClaims>, now: number): string | undefined {
  if (iat > now) {
    return "'Issued at' claim ('iat') must be an Integer representing the time that the assertion was issued";
  }
  if (exp <= now) {
    return "'Expiration time' claim ('exp') must be a numeric value representing the future time at which the assertion expires";
  }
  return exp > now + MAX_JWT_SECONDS
    ? "'Expiration time' claim ('exp') is too far in the future"
    : undefined;
}

function decodePart<T>(part: string, schema: z.ZodType<T>): T | undefined {
  try {
    return schema.parse(JSON.parse(Buffer.from(part, "base64url").toString()));
  } catch {
    return undefined;
  }
}
