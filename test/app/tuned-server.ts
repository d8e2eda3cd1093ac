import { parseEnvironment, startServer } from "../../src/app/index.js";

// The server as a process, with the JSON in TUNING as its overrides.
await startServer(parseEnvironment(process.env), JSON.parse(process.env.TUNING ?? "{}"));
