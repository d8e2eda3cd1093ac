import type { Logger } from "pino";
import { Probot } from "probot";
import type { Settings } from "../config/environment.js";

export function createProbot(
  settings: Pick<Settings, "appId" | "privateKey" | "apiUrl"> & Partial<Settings>,
  log: Logger,
): Promise<Probot> {
  const { appId, privateKey, webhookSecret: secret, apiUrl: baseUrl } = settings;
  return new Probot({ appId, privateKey, secret, baseUrl, log }).ready();
}
