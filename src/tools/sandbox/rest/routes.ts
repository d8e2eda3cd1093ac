import type { Route } from "../http/route.js";
import { APP_ROUTES } from "./app.js";
import { BLOB_ROUTES } from "./blobs.js";
import { BRANCH_ROUTES } from "./branches.js";
import { CHECK_ROUTES } from "./checks.js";
import { COMMENT_ROUTES } from "./comments.js";
import { COMMIT_ROUTES } from "./commits.js";
import { DELIVERY_ROUTES } from "./deliveries.js";
import { HISTORY_ROUTES } from "./history.js";
import { ISSUE_ROUTES } from "./issues.js";
import { PLAIN_ISSUE_ROUTES } from "./plain-issues.js";
import { PULL_ROUTES } from "./pulls.js";
import { REF_ROUTES } from "./refs.js";
import { REPOSITORY_ROUTES } from "./repository.js";
import { TREE_ROUTES } from "./trees.js";

export const ROUTES: Route[] = [
  ...BLOB_ROUTES,
  ...TREE_ROUTES,
  ...COMMIT_ROUTES,
  ...REF_ROUTES,
  ...BRANCH_ROUTES,
  ...PULL_ROUTES,
  ...COMMENT_ROUTES,
  ...ISSUE_ROUTES,
  ...PLAIN_ISSUE_ROUTES,
  // Before the history's `commits/{ref}`, which would take `/check-runs` for part of the ref.
  ...CHECK_ROUTES,
  ...HISTORY_ROUTES,
  ...REPOSITORY_ROUTES,
  ...APP_ROUTES,
  ...DELIVERY_ROUTES,
];
