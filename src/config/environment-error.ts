/** The process cannot start as it is set up. The message is one line that names the remedy. */
export class SettingsError extends Error {
  override name = "SettingsError";
}
