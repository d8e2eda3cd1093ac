export { parseEnvironment, type Settings } from "../config/environment.js";
export { backporter } from "./probot-app.js";
export { type Server, type ServerOverrides, startServer } from "./server.js";
