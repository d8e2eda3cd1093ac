import { readFileSync } from "node:fs";
import { homedir } from "node:os";
import { resolve } from "node:path";
import { z } from "zod";
import { decodeText, ENCODING_ADVICE, hasUndecodedBytes } from "./decode.js";
import { SettingsError } from "./environment-error.js";
import type { Variables } from "./environment-file.js";
import { type GitHubUrls, gitHubUrls } from "./github-urls.js";
import { parsePrivateKey } from "./private-key.js";
import { parseResolverCommand, type ResolverCommand } from "./resolver-command.js";
import type { SigningSettings } from "./signing-key.js";

export interface Credentials {
  appId: number;
  privateKey: string;
  webhookSecret: string;
}

/** Every setting but the App's credentials. */
export interface Options extends GitHubUrls {
  production: boolean;
  host: string;
  port: number;
  /** A channel that relays webhooks. Whoever knows it can read them, so it is never logged. */
  webhookProxyUrl?: string | undefined;
  logLevel: z.infer<typeof schema>["LOG_LEVEL"];
  logFormat: "json" | "pretty";
  dataDir: string;
  redisUrl: string | undefined;
  concurrency: number;
  writesPerMinute: number;
  writesPerHour: number;
}

/** An empty text is a setting that is absent. */
export interface ProxySettings {
  httpsProxy: string;
  httpProxy: string;
  noProxy: string;
}

export interface ResolverSettings extends ResolverCommand {
  /** What the operator hands it, under the names that it sees. */
  variables: Record<string, string>;
  seconds: number;
}

export interface Settings extends Options, Credentials {
  signing?: SigningSettings | undefined;
  resolver?: ResolverSettings | undefined;
}

/** Each message completes the sentence "Set NAME to …". */
function wholeNumber(min: number, max: number, error: string): z.ZodType<number, string> {
  return z
    .string({ error })
    .regex(/^\d+$/, error)
    .transform(Number)
    .refine((value) => value >= min && value <= max, error);
}

function oneOf<const T extends string>(...words: T[]): z.ZodType<T, string> {
  return z
    .string()
    .toLowerCase()
    .pipe(z.enum(words, `one of ${words.join(", ")}`));
}

const writes = wholeNumber(0, 1_000_000, "a whole number up to 1000000, or 0 for no limit");

const schema = z.object({
  NODE_ENV: z.string().toLowerCase().optional(),
  HOST: z
    .string()
    .regex(/^([\w.-]+|[\da-f]*:[\da-f]*:[\da-f:.]*)$/i, "an address with no port, such as 0.0.0.0")
    .default("127.0.0.1"),
  PORT: wholeNumber(0, 65_535, "a number from 0 to 65535").default(3000),
  GHE_HOST: z
    .string()
    .regex(/^(https?:\/\/)?[^\s/@?#]+(\/api\/v3)?\/?$/i, "a host name, such as github.example.com")
    .refine(
      (host) => URL.canParse(withProtocol(host, "https")),
      "a host name, such as github.example.com",
    )
    .optional(),
  GHE_PROTOCOL: oneOf("https", "http").default("https"),
  WEBHOOK_PROXY_URL: z
    .string()
    .refine(isChannel, "a channel's address, such as the one that https://smee.io/new leads to")
    .optional(),
  LOG_LEVEL: oneOf("trace", "debug", "info", "warn", "error", "fatal", "silent").default("info"),
  LOG_FORMAT: oneOf("json", "pretty").optional(),
  DATA_DIR: z.string().default("data"),
  REDIS_URL: z
    .url({ protocol: /^rediss?$/, hostname: /./, error: "a URL such as redis://localhost:6379" })
    .optional(),
  CONCURRENCY: wholeNumber(1, 1000, "a number from 1 to 1000").default(20),
  WRITES_PER_MINUTE: writes.default(80),
  WRITES_PER_HOUR: writes.default(500),
});

const credentialsSchema = z.object({
  APP_ID: wholeNumber(
    1,
    Number.MAX_SAFE_INTEGER,
    'the number shown as "App ID" on the App\'s page',
  ),
  PRIVATE_KEY: z.string().optional(),
  PRIVATE_KEY_PATH: z.string().optional(),
  WEBHOOK_SECRET: z.string({ error: "the webhook secret on the App's page" }),
});

const signingSchema = z.object({
  SIGNING_KEY: z.string().optional(),
  SIGNING_KEY_PATH: z.string().optional(),
  SIGNING_KEY_PASSPHRASE: z.string().optional(),
  SIGNING_COMMITTER_NAME: z.string().optional(),
  SIGNING_COMMITTER_EMAIL: z.string().optional(),
});

const resolverSchema = z.object({
  RESOLVER: z.string().optional(),
  RESOLVER_TIMEOUT: wholeNumber(1, 600, "a number of seconds from 1 to 600").default(60),
});

const proxyUrl = z
  .string()
  .transform((address) => withProtocol(address, "http"))
  .refine(isProxy, "a URL such as http://proxy.example.com:3128, with any password percent-encoded")
  .default("");

const proxySchema = z.object({
  HTTPS_PROXY: proxyUrl,
  HTTP_PROXY: proxyUrl,
  NO_PROXY: z.string().default(""),
});

export const VARIABLE_NAMES = [
  ...Object.keys(credentialsSchema.shape),
  ...Object.keys(schema.shape),
  ...Object.keys(signingSchema.shape),
  ...Object.keys(resolverSchema.shape),
  ...Object.keys(proxySchema.shape),
];

/** The settings of a server. Throws a SettingsError for the first that is missing or malformed. */
export function parseEnvironment(variables: Variables): Settings {
  return {
    ...parseOptions(variables),
    ...parseCredentials(variables),
    signing: parseSigning(variables),
    resolver: parseResolver(variables),
  };
}

export function parseOptions(variables: Variables): Options {
  const values = parse(schema, variables);
  const production = values.NODE_ENV === "production";
  const gitHub = new URL(withProtocol(values.GHE_HOST ?? "github.com", values.GHE_PROTOCOL));
  return {
    production,
    host: values.HOST,
    port: values.PORT,
    ...gitHubUrls(gitHub),
    webhookProxyUrl: values.WEBHOOK_PROXY_URL,
    logLevel: values.LOG_LEVEL,
    logFormat: values.LOG_FORMAT ?? (production ? "json" : "pretty"),
    dataDir: absolute(values.DATA_DIR),
    redisUrl: values.REDIS_URL,
    concurrency: values.CONCURRENCY,
    writesPerMinute: values.WRITES_PER_MINUTE,
    writesPerHour: values.WRITES_PER_HOUR,
  };
}

/** Undefined when no proxy is set. As in curl, a name in lower case comes first. */
export function parseProxy(variables: Variables): ProxySettings | undefined {
  const given = Object.keys(proxySchema.shape).map((name) => [
    name,
    clean(variables[name.toLowerCase()]) ?? variables[name],
  ]);
  const { HTTPS_PROXY, HTTP_PROXY, NO_PROXY } = parse(proxySchema, Object.fromEntries(given));
  if (!HTTPS_PROXY && !HTTP_PROXY) return undefined;
  return { httpsProxy: HTTPS_PROXY, httpProxy: HTTP_PROXY, noProxy: NO_PROXY };
}

export function parseCredentials(variables: Variables): Credentials {
  if (!hasAnyCredential(variables)) {
    throw new SettingsError(
      "APP_ID is missing, and so are the App's other credentials. To create an App, run `backporter register` (in a clone, `npm run register`). If you have one, set APP_ID, WEBHOOK_SECRET and PRIVATE_KEY.",
    );
  }
  const { WEBHOOK_SECRET: webhookSecret } = parse(credentialsSchema, variables);
  return { ...parseAppKey(variables), webhookSecret };
}

/** All that it takes to act as the App. */
export function parseAppKey(variables: Variables): Omit<Credentials, "webhookSecret"> {
  const values = parse(credentialsSchema.omit({ WEBHOOK_SECRET: true }), variables);
  return {
    appId: values.APP_ID,
    privateKey: readPrivateKey(values.PRIVATE_KEY, values.PRIVATE_KEY_PATH),
  };
}

/** Undefined when no signing key is set. The key itself is checked by `openSigner`. */
export function parseSigning(variables: Variables): SigningSettings | undefined {
  const values = parse(signingSchema, variables);
  const { SIGNING_KEY: text, SIGNING_KEY_PATH: path } = values;
  const key = text ?? (path && readKeyFile("SIGNING_KEY_PATH", path, "the exported secret key"));
  if (!key) {
    const stray = Object.entries(values).find(([, value]) => value)?.[0];
    if (!stray) return undefined;
    throw new SettingsError(
      `${stray} is set, but no signing key is. Set SIGNING_KEY or SIGNING_KEY_PATH, or remove it.`,
    );
  }
  return {
    key,
    passphrase: values.SIGNING_KEY_PASSPHRASE,
    committer: { name: values.SIGNING_COMMITTER_NAME, email: values.SIGNING_COMMITTER_EMAIL },
    names: {
      key: text ? "SIGNING_KEY" : "SIGNING_KEY_PATH",
      passphrase: "SIGNING_KEY_PASSPHRASE",
      committerName: "SIGNING_COMMITTER_NAME",
      committerEmail: "SIGNING_COMMITTER_EMAIL",
    },
  };
}

/** Undefined when no resolver is set. */
export function parseResolver(variables: Variables): ResolverSettings | undefined {
  if (!clean(variables.RESOLVER)) return undefined;
  const { RESOLVER_TIMEOUT: seconds } = parse(resolverSchema, variables);
  // Not the cleaned text: its first and last quotes may belong to different words.
  const { program, args } = parseResolverCommand(variables.RESOLVER ?? "");
  const own = Object.entries(variables).flatMap(([key, text]): [string, string][] => {
    const [name, value] = [/^RESOLVER_ENV_(.+)/.exec(key)?.[1], clean(text)];
    return name && value ? [[name, value]] : [];
  });
  return {
    // It runs in another folder, where a relative path would lead nowhere.
    program: /[/\\]/.test(program) ? absolute(program) : program,
    args,
    variables: Object.fromEntries(own),
    seconds,
  };
}

export function hasAnyCredential(variables: Variables): boolean {
  return Object.keys(credentialsSchema.shape).some((name) => clean(variables[name]));
}

/** No message shows a value, which may be a secret that was pasted into the wrong place. */
function parse<T extends z.ZodObject>(shape: T, variables: Variables): z.infer<T> {
  const entries = Object.keys(shape.shape).map((name) => [name, clean(variables[name])] as const);
  for (const [name, value] of entries) {
    if (value && hasUndecodedBytes(value)) throw new SettingsError(`${name}: ${ENCODING_ADVICE}`);
  }
  const parsed = shape.safeParse(Object.fromEntries(entries));
  if (parsed.success) return parsed.data;
  const [issue] = parsed.error.issues;
  const name = String(issue?.path[0]);
  const fault = clean(variables[name]) ? "is not valid" : "is missing";
  throw new SettingsError(`${name} ${fault}. Set it to ${issue?.message}.`);
}

/** `docker run --env-file` passes quotes and carriage returns on as part of the value. */
function clean(value: string | undefined): string | undefined {
  return value?.trim().replace(/^(["'])(.*)\1$/s, "$2") || undefined;
}

function readPrivateKey(text: string | undefined, path: string | undefined): string {
  const source =
    text ?? (path && decodeText(readKeyFile("PRIVATE_KEY_PATH", path, "the App's .pem file")));
  if (source === undefined) {
    throw new SettingsError(
      "PRIVATE_KEY is missing. Generate a key on the App's page, and set PRIVATE_KEY_PATH to that file or PRIVATE_KEY to its text.",
    );
  }
  const key = parsePrivateKey(source);
  if (key) return key;
  throw new SettingsError(
    text
      ? "PRIVATE_KEY is not an RSA private key. Set it to the whole text of the App's .pem file, from BEGIN to END, or set PRIVATE_KEY_PATH instead."
      : "PRIVATE_KEY_PATH names a file that holds no RSA private key. Set it to the .pem file from the App's page.",
  );
}

function readKeyFile(name: string, path: string, wanted: string): Buffer {
  try {
    return readFileSync(absolute(path));
  } catch (error) {
    throw new SettingsError(
      `${name} names a file that cannot be read (${(error as NodeJS.ErrnoException).code}). Set it to ${wanted}, and let this user read it.`,
    );
  }
}

function webUrlIn(text: string): URL | undefined {
  return /^https?:\/\/\S+$/i.test(text) && URL.canParse(text) ? new URL(text) : undefined;
}

/** smee.io's front page and its /new are no channels. `fetch` would quote a password in its error. */
function isChannel(text: string): boolean {
  const url = webUrlIn(text);
  if (!url || url.username || url.password) return false;
  return !(url.host === "smee.io" && /^\/(new\/?)?$/.test(url.pathname));
}

/** A bare `/`, `?` or `#` in a password ends the host early, and a bare `%` cannot be decoded. */
function isProxy(text: string): boolean {
  const url = webUrlIn(text);
  if (!url || url.pathname + url.search + url.hash !== "/") return false;
  try {
    decodeURIComponent(url.username + url.password);
    return true;
  } catch {
    return false;
  }
}

function withProtocol(host: string, protocol: string): string {
  return host.includes("://") ? host : `${protocol}://${host}`;
}

/** No shell expands a `~` in .env. */
function absolute(path: string): string {
  return resolve(path.replace(/^~(?=$|[/\\])/, () => homedir()));
}
