export { backporter, backporter as default } from "./app/probot-app.js";
export {
  type CherryPickOptions,
  type CherryPickResult,
  cherryPick,
} from "./backport/standalone/cherry-pick.js";
