import { randomUUID } from "node:crypto";
import { Hono, type HonoRequest } from "hono";
import type { Operation } from "../contract/operation.js";
import { obtain } from "../engine/collections.js";
import { invalid } from "../engine/invalid-input.js";
import { LIMITS } from "../engine/limits.js";
import { parse } from "../engine/parse.js";
import { decodeText } from "../files/text.js";
import { StoreUnavailable } from "../store/errors.js";
import { admit, identify, requireRole, type Scope } from "./authenticate.js";
import { readBody } from "./body.js";
import { problemOf, Refusal, refusalOf } from "./problems.js";
import { Reply, toResponse } from "./reply.js";
import type { Call, KeyHolder, Route } from "./route.js";
import type { RequestReport, Services } from "./services.js";

/** How one of the two apps treats its requests. */
export interface AppProfile {
  scope: Scope;
  mostBodyBytes: number;
  parseJson(text: string): unknown;
  /** After this long without an answer from the table, the answer is 503. Only for work that changes nothing. */
  deadlineMs?: number;
  /** Refuses all but the operator. An app without it serves no operator. */
  requireOperator?(request: HonoRequest): Promise<void>;
}

/** An app that serves the routes. Every request goes the same way: body, credential, allowance, handler. */
export function createApp(routes: readonly Route[], services: Services, profile: AppProfile): Hono {
  async function serve({ operation, handle }: Route, request: HonoRequest, report: RequestReport): Promise<Response> {
    // The body comes first. Were the head read first, a slow sender could hold on to a view from before a revoke.
    const bytes = await readBody(request, operation.mostBodyBytes ?? profile.mostBodyBytes);
    const given = await withDeadline(profile.deadlineMs, async () => {
      const holder = await authorize(operation, request, report);
      const json = (): unknown => profile.parseJson(decodeText(bytes));
      const mayBeEmpty = operation.body?.def.type === "optional";
      const call = {
        services,
        request,
        report,
        tenant: holder?.tenant,
        key: holder?.key,
        params: operation.params && parse(operation.params, request.param()),
        query: operation.query && readQuery(operation.query, request),
        bytes,
        json,
        body: () => operation.body && parse(operation.body, mayBeEmpty && bytes.length === 0 ? undefined : json()),
      };
      return handle(call as Call);
    });
    return toResponse(given, operation.status ?? 200, requestIdOf(request, report));
  }

  async function authorize(
    { access }: Operation,
    request: HonoRequest,
    report: RequestReport,
  ): Promise<KeyHolder | undefined> {
    if (access === "public" || access === "hook") return undefined;
    if (access === "operator") {
      if (!profile.requireOperator) throw new Refusal("forbidden", "This function serves no operator.");
      await profile.requireOperator(request);
      report.caller = "operator";
      return undefined;
    }
    const holder = await identify(services.store, request, profile.scope);
    report.tenant = holder.tenant.head.id;
    report.caller = holder.key.id;
    requireRole(holder.key, access);
    await admit(holder.tenant, profile.scope);
    return holder;
  }

  async function answer(
    request: HonoRequest,
    route: string,
    work: (report: RequestReport) => Promise<Response>,
  ): Promise<Response> {
    const startedAt = performance.now();
    const requestId = request.header("x-request-id")?.slice(0, LIMITS.nameLength) || randomUUID();
    const report: RequestReport = { requestId, method: request.method, route, status: 0, durationMs: 0 };
    const response = await work(report).catch((error: unknown) => {
      const refusal = refusalOf(error);
      const problem = problemOf(refusal, requestId);
      report.code = problem.code;
      if (problem.status >= 500) report.error = error;
      const headers = { "content-type": "application/problem+json", ...refusal.more.headers };
      return toResponse(Reply.json(problem, headers), problem.status, requestIdOf(request, report));
    });
    report.status = response.status;
    report.durationMs = performance.now() - startedAt;
    services.report(report);
    return response;
  }

  const app = new Hono();
  for (const route of routes) {
    const { method, path } = route.operation;
    app.on(method, honoPath(path), ({ req }) => answer(req, path, (report) => serve(route, req, report)));
  }
  app.notFound(({ req }) => answer(req, "unknown", () => Promise.reject(noRoute(app, req))));
  return app;
}

function honoPath(path: string): string {
  return path.replace(/\{(\w+)\}/g, ":$1");
}

/** The caller's own id goes back whole, however much of it is kept in logs. */
function requestIdOf(request: HonoRequest, report: RequestReport): string {
  return report.requestId.length < LIMITS.nameLength ? report.requestId : (request.header("x-request-id") as string);
}

function noRoute(app: Hono, { method, path }: HonoRequest): Refusal {
  const methods = [...new Set(app.routes.map((route) => route.method))];
  const allow = methods.filter((other) => app.router.match(other, path)[0].length > 0).join(", ");
  if (allow === "") return new Refusal("not_found", "There is no such route. /docs lists them.");
  return new Refusal("method_not_allowed", `This route takes ${allow}, not ${method}.`, { headers: { allow } });
}

const emptyQueries = new Map<object, unknown>();

function readQuery(schema: NonNullable<Operation["query"]>, request: HonoRequest): unknown {
  if (!request.url.includes("?")) return obtain(emptyQueries, schema, () => Object.freeze(parse(schema, {})));
  const given = [...new URL(request.url).searchParams];
  const query = Object.fromEntries(given);
  const repeated = given.find(([name, value]) => query[name] !== value);
  if (repeated) throw invalid([repeated[0]], "is in the query more than once");
  return parse(schema, query);
}

function withDeadline<T>(ms: number | undefined, work: () => Promise<T>): Promise<T> {
  if (ms === undefined) return work();
  return new Promise((resolve, reject) => {
    const timer = setTimeout(() => reject(new StoreUnavailable("The table did not answer in time.")), ms);
    work()
      .then(resolve, reject)
      .finally(() => clearTimeout(timer));
  });
}
