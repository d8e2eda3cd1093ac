import nock from "nock";
import { onTestFinished } from "vitest";

// Importing nock takes over the HTTP clients of the process, which other test files share.
nock.restore();

/** Answers requests to `origin` with nock, until the test ends. */
export function intercept(origin) {
  if (!nock.isActive()) {
    nock.activate();
    onTestFinished(() => {
      nock.cleanAll();
      nock.restore();
    });
  }
  return nock(origin);
}
