import type { Tenant } from "../../store/store.js";
import { Refusal } from "../problems.js";
import { Reply } from "../reply.js";

/** The header that gives a policy version. */
export function etagOf(version: number): { etag: string } {
  return { etag: `"${version}"` };
}

/** The reply to a change, tagged with the version that it left. */
export function versioned<T extends { version: number }>(body: T): Reply<T> {
  return Reply.json(body, etagOf(body.version));
}

/** A reply that was read from the tenant's live policy. */
export function fromLivePolicy<T>({ head }: Tenant, body: T): Reply<T> {
  return Reply.json(body, etagOf(head.policy.version));
}

/** Whether an `If-Match` or `If-None-Match` header names the version. Proxies weaken tags, so weak ones count. */
export function namesVersion(header: string, version: number): boolean {
  return header.split(",").some((tag) => ["*", String(version)].includes(tag.trim().replace(/^(?:W\/)?"(.*)"$/, "$1")));
}

/** Refuses a change whose `If-Match` is for another version. */
export function requireVersion(ifMatch: string | undefined, version: number): void {
  if (ifMatch === undefined || namesVersion(ifMatch, version)) return;
  const message = `The policy is now at version ${version}, which If-Match does not name. Nothing was changed.`;
  throw new Refusal("stale_version", message, { headers: etagOf(version) });
}
