import { z } from "zod";
import { type Answer, created, ok } from "../http/answer.js";
import { parseBody, type RepositoryCall, type Route, repositoryRoute } from "../http/route.js";
import { repositoryUrl } from "../json/repository.js";
import { NEEDS } from "../model/caller.js";
import { checkForSecrets } from "../model/protection.js";
import { found, Refusal } from "../model/refusal.js";
import type { Repository } from "../model/repository.js";

const newBlob = z.object({
  content: z.string(),
  encoding: z.enum(["utf-8", "base64"]).default("utf-8"),
});

export const BLOB_ROUTES: Route[] = [
  repositoryRoute("GET /git/blobs/{file_sha}", NEEDS.readContents, getBlob),
  repositoryRoute("POST /git/blobs", NEEDS.writeContents, createBlob),
];

export function checkNotEmpty(repo: Repository): void {
  if (repo.branch(repo.defaultBranch) || repo.branches().length > 0) return;
  throw new Refusal(409, "Git Repository is empty.");
}

async function getBlob({ repo, world, params, headers }: RepositoryCall): Promise<Answer> {
  const { file_sha: sha = "" } = params;
  if (!/^[0-9a-f]{40}$/.test(sha)) {
    const rule = "must be exactly 40 characters and contain only [0-9a-f]";
    throw new Refusal(422, `The sha parameter ${rule}.`);
  }
  const { size } = found(await repo.objects.info(sha));
  if (size > world.limits.blobReadBytes) {
    const errors = [{ resource: "Blob", field: "data", code: "too_large" }];
    throw new Refusal(403, "This API returns blobs up to 100 MB in size.", { errors });
  }
  const data = found(await repo.objects.blob(sha));
  if (/\.raw\b/.test(headers.accept ?? "")) {
    const type = data.includes(0) ? "application/octet-stream" : "text/plain; charset=utf-8";
    return { status: 200, body: data, headers: { "content-type": type } };
  }
  const content = data.toString("base64").replace(/.{1,60}/g, "$&\n");
  const url = `${repositoryUrl(repo)}/git/blobs/${sha}`;
  return ok({ sha, node_id: `B_${sha}`, size, url, content, encoding: "base64" });
}

function createBlob(call: RepositoryCall): Answer {
  const { repo, world } = call;
  const { content, encoding } = parseBody(call, newBlob);
  checkNotEmpty(repo);
  const data = Buffer.from(content, encoding);
  if (data.length > world.limits.blobWriteBytes) {
    throw new Refusal(422, "Sorry, your input was too large to process.");
  }
  checkForSecrets(repo, data);
  const sha = repo.objects.writeBlob(data);
  return created({ sha, url: `${repositoryUrl(repo)}/git/blobs/${sha}` });
}
