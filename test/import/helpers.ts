import { targetsOfLabel } from "../../src/config/labels.js";
import { importConfig } from "../../src/tools/import/import.js";
import { configOf } from "../config/helpers.js";

/** Imports the texts together, and loads the result as the bot would. */
export async function convert(...texts: (string | Buffer)[]) {
  const result = importConfig(texts.map((text) => ({ name: "file", bytes: Buffer.from(text) })));
  if (result.kind === "invalid") throw new Error(JSON.stringify(result.problems));
  const config = await configOf(Buffer.from(result.yaml));
  const left = result.notCarried.map(({ key }) => key);
  const asks = (label: string) => targetsOfLabel(label, config).map(({ name }) => name);
  return { result, left, config, asks };
}
