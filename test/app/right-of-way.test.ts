import { setImmediate as nextTurn } from "node:timers/promises";
import { expect, it } from "vitest";
import { RightOfWay } from "../../src/app/right-of-way.js";
import { gate, range } from "../queue/support.js";

const HOUR = 3_600_000;

it("lets the event loop turn between the steps of jobs, which keep their order", async () => {
  const rightOfWay = new RightOfWay();
  const order = [];
  async function step(name) {
    await rightOfWay.give();
    order.push(name);
    setImmediate(() => order.push("turn"));
  }
  await Promise.all(["a", "b", "c"].map(step));
  expect(order).toEqual(["a", "turn", "b", "turn", "c"]);
});

it("holds jobs until the last webhook is answered, also if storing it fails", async () => {
  const rightOfWay = new RightOfWay(HOUR);
  const [first, second] = [gate(), gate()];
  const order = [];
  rightOfWay.take(first.opened).then(() => order.push("stored"));
  rightOfWay.take(second.opened.then(() => Promise.reject())).catch(() => order.push("failed"));
  const step = rightOfWay.give().then(() => order.push("job"));
  for (const { open } of [first, second]) {
    for (const _ of range(5)) await nextTurn();
    open();
  }
  await step;
  expect(order).toEqual(["stored", "failed", "job"]);
});

it("never starves jobs", async () => {
  const rightOfWay = new RightOfWay();
  rightOfWay.take(gate().opened);
  await expect(Promise.all(range(5).map(() => rightOfWay.give()))).resolves.toHaveLength(5);
});
