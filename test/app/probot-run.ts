import { run } from "probot";
import { backporter } from "../../src/app/index.js";

await run(backporter);
