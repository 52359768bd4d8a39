import * as z from "zod/mini";
import { type Flip, replay, Simulation, simulate } from "../../contract/analysis.js";
import { invalidResult, type Result, UnreadBatch } from "../../contract/checks.js";
import type { Check } from "../../engine/check-schema.js";
import { type CompiledPolicy, compile } from "../../engine/compile.js";
import { InvalidInput, invalid, within } from "../../engine/invalid-input.js";
import { orFault } from "../../engine/or-fault.js";
import { parse } from "../../engine/parse.js";
import type { LiveRules } from "../../store/live-rules.js";
import { readPolicy } from "../../store/policy-items.js";
import { batchOf, decideAll } from "../deciding.js";
import { takePage } from "../paging.js";
import { type Route, route } from "../route.js";
import { decisionsInRange, passes } from "./log-search.js";
import { readVersion } from "./policy.js";

const UnreadSimulation = z.strictObject({ ...Simulation.shape, ...UnreadBatch.shape });

/** Deciding against a policy that is not live: given checks, or the logged ones. Nothing here is logged. */
export const rehearsalRoutes: Route[] = [
  route(simulate, async ({ tenant, json }) => {
    const { checks, policy, version, at, explain } = parse(UnreadSimulation, json());
    if (policy && version) throw invalid(["version"], "cannot be given together with policy");
    const stored = policy ? undefined : await readVersion(tenant, version ?? tenant.head.policy.version);
    const rules = allLoaded(compileDraft(stored?.policy ?? policy));
    const answers = await decideAll(tenant, rules, checks, {
      withTrace: explain,
      now: at ? Date.parse(at) : tenant.now,
    });
    return { ...batchOf(answers), policyVersion: stored?.version ?? null };
  }),

  route(replay, async ({ tenant, body, query: { limit, cursor, ...filter } }) => {
    const policies = { draft: compileDraft(body().policy), live: compile(await readPolicy(tenant)) };
    let [examined, flips] = [0, 0];
    const page = await takePage(decisionsInRange(tenant, filter, cursor), {
      limit,
      positionOf: ({ id }) => id,
      select(logged): Flip | undefined {
        const { check, at } = logged;
        if (!check || !passes(filter, logged)) return undefined;
        examined++;
        // Against the live policy, not the logged answer, so that a draft is not blamed for earlier publishes.
        const [live, draft] = [resultOf(policies.live, check, at), resultOf(policies.draft, check, at)];
        const shift = leewayOf(draft) - leewayOf(live);
        if (shift === 0) return undefined;
        flips++;
        return { effect: shift > 0 ? "gain" : "loss", logged, live, draft };
      },
    });
    // A full page looks at one flip more than it holds, and the next page counts that one.
    return { ...page, examined: examined - (flips - page.items.length) };
  }),
];

function compileDraft(policy: unknown): CompiledPolicy {
  return within(["policy"], () => compile(policy));
}

function resultOf(policy: CompiledPolicy, check: Check, at: string): Result {
  const decision = orFault(() => policy.check(check, new Date(at)));
  return decision instanceof InvalidInput ? invalidResult(decision) : decision;
}

function allLoaded({ rules }: CompiledPolicy): LiveRules {
  return { ...rules, load: async () => {} };
}

/** Denied, then let through only by `monitor`, then allowed. */
function leewayOf({ allowed, wouldDeny }: Result): number {
  return allowed ? (wouldDeny ? 1 : 2) : 0;
}
