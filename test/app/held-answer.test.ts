import { once } from "node:events";
import { createServer } from "node:http";
import { setImmediate as nextTurn } from "node:timers/promises";
import { setFlagsFromString } from "node:v8";
import { runInNewContext } from "node:vm";
import { request } from "@octokit/request";
import { expect, it, onTestFinished } from "vitest";
import { z } from "zod";
import { installationApi } from "../../src/app/installation-api.js";

it("keeps GitHub's answer through a garbage collection while the job is held back", async () => {
  const server = createServer((_, response) => response.end('{"number":7}')).listen(0, "127.0.0.1");
  await once(server, "listening");
  setFlagsFromString("--expose-gc");
  const collect = runInNewContext("gc");
  onTestFinished(() => {
    setFlagsFromString("--no-expose-gc");
    server.close();
  });

  const api = installationApi(
    { job: { installation: 1 }, async permit() {} },
    {
      app: {
        request: request.defaults({ baseUrl: `http://127.0.0.1:${server.address().port}` }),
        tokens: { current: async () => ({}), wasAccepted: () => true, markAccepted() {} },
      },
      metrics: { countRequest() {} },
      policy: { firstPauseMs: 1 },
      rightOfWay: {
        async give() {
          // Finalizers run some turns after the collection.
          for (let turn = 0; turn < 6; turn++) await nextTurn().then(() => turn % 3 || collect());
        },
      },
    },
  );
  expect(await api.writeOnce("POST /pulls", {}, z.unknown())).toEqual({ number: 7 });
});
