/** Something wrong with a configuration file. `message` is plain text, not Markdown. */
export type ConfigProblem = { file: string; line?: number; message: string };

/** A problem before it is known which file it is in. */
export type Fault = Omit<ConfigProblem, "file">;
