import { z } from "zod";
import { type Answer, created, NO_CONTENT, ok } from "../http/answer.js";
import { parseBody, type RepositoryCall, type Route, repositoryRoute } from "../http/route.js";
import type { Json } from "../json/accounts.js";
import { repositoryUrl } from "../json/repository.js";
import { NEEDS } from "../model/caller.js";
import { updateRefs } from "../model/ref-updates.js";
import { found, notFound } from "../model/refusal.js";
import type { Repository } from "../model/repository.js";
import { readRef } from "../model/revisions.js";
import { checkNotEmpty } from "./blobs.js";

const newRef = z.object({ ref: z.string(), sha: z.string().length(40) });
const movedRef = z.object({ sha: z.string().length(40), force: z.boolean().optional() });

export const REF_ROUTES: Route[] = [
  repositoryRoute("POST /git/refs", NEEDS.writeContents, createRef),
  repositoryRoute("GET /git/ref/{ref}", NEEDS.readContents, getRef),
  repositoryRoute("GET /git/matching-refs/{ref}", NEEDS.readContents, (call) => ok(matching(call))),
  repositoryRoute("GET /git/refs/{ref}", NEEDS.readContents, getRefOrMatches),
  repositoryRoute("PATCH /git/refs/{ref}", NEEDS.writeContents, moveRef),
  repositoryRoute("DELETE /git/refs/{ref}", NEEDS.writeContents, deleteRef),
];

const nameIn = ({ params }: RepositoryCall): string => `refs/${params.ref}`;

const mustExist = (before: string | undefined): string | undefined =>
  before ? undefined : "Reference does not exist";

const mustBeNew = (before: string | undefined): string | undefined =>
  before && "Reference already exists";

async function createRef(call: RepositoryCall): Promise<Answer> {
  const { ref: name, sha } = parseBody(call, newRef);
  checkNotEmpty(call.repo);
  const update = { name, after: sha, objection: mustBeNew, hidesRules: true };
  await updateRefs(call.repo, call.caller, [update]);
  return created(refJson(call.repo, name, sha));
}

function getRef(call: RepositoryCall): Answer {
  checkNotEmpty(call.repo);
  return ok(refJson(call.repo, nameIn(call), found(readRef(call.repo, nameIn(call)))));
}

/** The legacy route: one ref, or failing that the refs that start so. */
function getRefOrMatches(call: RepositoryCall): Answer {
  if (call.repo.refs.get(nameIn(call))) return getRef(call);
  const refs = matching(call);
  if (refs.length === 0) throw notFound();
  return ok(refs);
}

async function moveRef(call: RepositoryCall): Promise<Answer> {
  const { sha, force } = parseBody(call, movedRef);
  const name = nameIn(call);
  await updateRefs(call.repo, call.caller, [{ name, after: sha, force, objection: mustExist }]);
  return ok(refJson(call.repo, name, sha));
}

async function deleteRef(call: RepositoryCall): Promise<Answer> {
  const update = { name: nameIn(call), after: undefined, objection: mustExist };
  await updateRefs(call.repo, call.caller, [update]);
  return NO_CONTENT;
}

function matching(call: RepositoryCall): Json[] {
  return call.repo.refs.names(nameIn(call)).flatMap((name) => {
    const sha = readRef(call.repo, name);
    return sha ? [refJson(call.repo, name, sha)] : [];
  });
}

function refJson(repo: Repository, ref: string, sha: string): Json {
  const base = `${repositoryUrl(repo)}/git`;
  return {
    ref,
    node_id: `REF_${Buffer.from(ref).toString("base64url")}`,
    url: `${base}/${ref.split("/").map(encodeURIComponent).join("/")}`,
    object: { type: "commit", sha, url: `${base}/commits/${sha}` },
  };
}
