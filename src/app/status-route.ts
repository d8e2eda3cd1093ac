import { prometheusContentType } from "prom-client";
import type { Bot } from "./bot.js";
import { answer, pathOf, type Route } from "./http.js";

export function statusRoute(bot: Bot): Route {
  return async (request, response) => {
    if (request.method !== "GET" && request.method !== "HEAD") return false;
    switch (pathOf(request)) {
      case "/ping":
        return answer(response, 200, "PONG");
      case "/ready":
        return (await bot.isReady())
          ? answer(response, 200, "Ready")
          : answer(response, 503, "The queue is unavailable, or the server is stopping.");
      case "/metrics": {
        const text = await bot.renderMetrics();
        response.writeHead(200, { "content-type": prometheusContentType }).end(text);
        return true;
      }
      default:
        return false;
    }
  };
}
