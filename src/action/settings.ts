import { readFileSync } from "node:fs";
import { decodeText } from "../config/decode.js";
import {
  type Credentials,
  parseAppKey,
  parseResolver,
  parseSigning,
  type Settings,
} from "../config/environment.js";
import { SettingsError } from "../config/environment-error.js";
import type { Variables } from "../config/environment-file.js";
import { parseApiUrl, parseToken } from "../config/token.js";
import { messageOf } from "../github/classify.js";
import { parseEvent, type WorkflowEvent } from "./event.js";

export interface ActionSettings extends Pick<Settings, "apiUrl" | "signing" | "resolver"> {
  graphqlUrl: string | undefined;
  credentials: Omit<Credentials, "webhookSecret"> | { token: string };
  event: WorkflowEvent;
}

/** Only the runner's variables count. A .env in the workspace could be a pull request's. */
export function parseActionSettings(variables: Variables): ActionSettings {
  const given = (name: string): string | undefined => variables[name]?.trim() || undefined;
  const [name, path] = [given("GITHUB_EVENT_NAME"), given("GITHUB_EVENT_PATH")];
  if (!name || !path) {
    throw new SettingsError(
      `GITHUB_EVENT_${name ? "PATH" : "NAME"} is missing. This command runs in a GitHub Actions workflow. To try it elsewhere, start \`backporter demo --serve\`.`,
    );
  }
  const isApp = ["APP_ID", "PRIVATE_KEY", "PRIVATE_KEY_PATH"].some(given);
  if (!isApp && !given("GITHUB_TOKEN") && !given("GH_TOKEN")) {
    throw new SettingsError(
      "GITHUB_TOKEN is missing. Set it to the workflow's token, or set an App's APP_ID and PRIVATE_KEY.",
    );
  }
  const graphqlUrl = given("GITHUB_GRAPHQL_URL");
  return {
    event: parseEvent(name, readPayload(path), given("GITHUB_REPOSITORY")),
    apiUrl: parseApiUrl("GITHUB_API_URL", given("GITHUB_API_URL") ?? "https://api.github.com"),
    graphqlUrl: graphqlUrl && parseApiUrl("GITHUB_GRAPHQL_URL", graphqlUrl),
    credentials: isApp ? parseAppKey(variables) : { token: parseToken([variables]) },
    signing: parseSigning(variables),
    resolver: parseResolver(variables),
  };
}

function readPayload(path: string): unknown {
  try {
    return JSON.parse(decodeText(readFileSync(path)));
  } catch (error) {
    // The parser's message would quote the file.
    const cause = error instanceof SyntaxError ? "it is not JSON" : messageOf(error);
    throw new SettingsError(
      `GITHUB_EVENT_PATH names a file that cannot be read (${cause}). Set it to the event's payload.`,
    );
  }
}
