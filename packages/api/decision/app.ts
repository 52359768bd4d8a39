import type { Hono } from "hono";
import { MOST_BYTES } from "../../contract/operation.js";
import { parseJson } from "../../files/json.js";
import { createApp } from "../app.js";
import type { Route } from "../route.js";
import type { Services } from "../services.js";
import { authzenRoutes } from "./authzen.js";
import { authzenSearchRoutes } from "./authzen-search.js";
import { checkRoutes } from "./checks.js";
import { hookRoutes } from "./hooks/routes.js";
import { screenRoutes } from "./screens.js";

/** A check that cannot reach the table is answered 503 after this long. */
const DECISION_DEADLINE_MS = 1_500;

/** Every route of the decision function. None of them changes a policy, a key or a user. */
export const decisionRoutes: readonly Route[] = [
  ...checkRoutes,
  ...screenRoutes,
  ...authzenRoutes,
  ...authzenSearchRoutes,
  ...hookRoutes,
];

/** The app that decides. */
export function createDecisionApp(services: Services, deadlineMs = DECISION_DEADLINE_MS): Hono {
  return createApp(decisionRoutes, services, {
    scope: "decision",
    mostBodyBytes: MOST_BYTES.decisionBody,
    parseJson,
    deadlineMs,
  });
}
