import { compile } from "../engine/compile.js";
import type { Client } from "./client.js";
import { ProblemError, RankgateError, StalePolicyError } from "./errors.js";
import { decideLocally, type LocalDecider, type PolicyCopy } from "./local-deciding.js";

/** How closely a synced policy follows the service. */
export interface SyncOptions {
  /** How often to ask whether the policy has changed. By default 5 s. */
  refreshMs?: number;
  /** How long after the last confirmation it still decides, and so the longest that a revoke can take. By default 30 s. */
  maxStalenessMs?: number;
  /** Told of each refresh in the background that fails. */
  onError?(error: unknown): void;
}

/** Decides in this process, with no network call, and so with no instant revocation, no directory and no log. */
export interface SyncedPolicy extends LocalDecider {
  /** Asks the service now. Await it where timers do not run between requests, as on Lambda. */
  refresh(): Promise<void>;
  /** Stops refreshing. */
  close(): void;
}

interface Copy extends PolicyCopy {
  /** When the request that last confirmed it was sent. */
  confirmedAt: number;
}

/** Fetches the policy, which takes a `read` key, and keeps it up to date by its `ETag`. */
export async function syncPolicy(client: Client, options: SyncOptions = {}): Promise<SyncedPolicy> {
  const { refreshMs = 5_000, maxStalenessMs = 30_000, onError } = options;
  if (!(refreshMs > 0 && refreshMs < maxStalenessMs))
    throw new RankgateError("refreshMs must be above 0 and below maxStalenessMs.");
  let copy: Copy | undefined;
  let lastError: unknown;
  let queue = Promise.resolve();
  let waiting = 0;

  async function fetchPolicy(): Promise<void> {
    const confirmedAt = Date.now();
    try {
      const next = await (copy ? client.policy.getIfChanged(copy.version) : client.policy.get());
      // The old copy is known to be wrong, even if this release cannot compile the new one.
      if (next) copy = undefined;
      copy = next
        ? { compiled: compile(next.policy), version: next.version, confirmedAt }
        : copy && { ...copy, confirmedAt };
    } catch (error) {
      if (error instanceof ProblemError && (error.status === 401 || error.status === 403)) copy = undefined;
      lastError = error;
      throw error;
    }
  }

  /** One at a time, so that a slow reply never replaces a newer one. */
  function refresh(): Promise<void> {
    waiting++;
    queue = queue.then(fetchPolicy, fetchPolicy).finally(() => waiting--);
    return queue;
  }

  function current(): Copy {
    const age = Date.now() - (copy?.confirmedAt ?? Number.NaN);
    if (copy && age >= 0 && age <= maxStalenessMs) return copy;
    throw new StalePolicyError(`The service has not confirmed the policy within ${maxStalenessMs} ms.`, {
      cause: lastError,
    });
  }

  await refresh();
  const timer = setInterval(() => waiting === 0 && refresh().catch((error) => onError?.(error)), refreshMs);
  timer.unref?.();
  return { ...decideLocally(current), refresh, close: () => clearInterval(timer) };
}
