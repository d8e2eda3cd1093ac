import type { Route } from "./route.js";

export interface Match {
  route: Route;
  params: Record<string, string>;
}

/** Parameters that may hold literal slashes. */
const GREEDY = new Set(["ref", "basehead", "tree_sha", "branch"]);

/** The first route that fits wins. A repository can also be named as `/repositories/{id}`. */
export function createRouter(routes: Route[]): (method: string, path: string) => Match | undefined {
  const table = routes.map((route) => {
    const source = route.route
      .replace("/repos/{owner}/{repo}", "(?:$&|/repositories/{repository_id})")
      .replace(/\{(\w+)\}/g, (_, name) => `(?<${name}>${GREEDY.has(name) ? ".+" : "[^/]+"})`);
    return { route, pattern: new RegExp(`^${source.replace(" ", " /api/v3")}$`) };
  });
  return (method, path) => {
    const line = `${method} ${path}`;
    for (const { route, pattern } of table) {
      const match = pattern.exec(line);
      if (!match) continue;
      const given = Object.entries(match.groups ?? {}).filter(([, value]) => value !== undefined);
      return { route, params: Object.fromEntries(given.map(([name, v]) => [name, decode(v)])) };
    }
    return undefined;
  };
}

function decode(value: string): string {
  try {
    return decodeURIComponent(value);
  } catch {
    return value;
  }
}
