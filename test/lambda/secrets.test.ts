import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { afterAll, beforeEach, expect, test } from "vitest";
import { classicCases, classicPolicy } from "../support/examples.js";
import { BUILT_FUNCTIONS } from "../support/lambda.js";
import { startSecretStore } from "../support/secrets.js";
import { MASTER_SECRET, newTenant, OPERATOR_KEY, ok, requester } from "../support/service.js";
import { startFunctions } from "./local-functions.js";

const VALUES = Object.entries({ operator: OPERATOR_KEY, master: MASTER_SECRET });
const secrets = await startSecretStore(VALUES);
afterAll(secrets.close);
const { decision, management, url } = await startFunctions({
  RANKGATE_OPERATOR_KEY_ARN: "operator",
  RANKGATE_MASTER_SECRET_ARN: "master",
  AWS_ENDPOINT_URL_SECRETS_MANAGER: secrets.url,
  AWS_REGION: "eu-west-1",
  AWS_ACCESS_KEY_ID: "dummy",
  AWS_SECRET_ACCESS_KEY: "dummy",
});

const admin = await newTenant(url, classicPolicy);
const tables = { account: { entity: "organization" } };
const hook = ok(await admin("POST /v1/hooks", { id: "crm", kind: "hasura", tables }));
const insert = { version: 1, role: "OCO User", session_variables: { "x-hasura-user-id": "u" }, data: { input: [{}] } };
const callHook = async ({ id, secret } = hook) =>
  (await requester(url, secret)(`POST /hooks/${admin.id}/${id}/account/insert`, insert)).status;
const asOperator = async (key) => (await requester(url, key)("GET /v1/tenants")).status;
const waitAMinute = () => Promise.all([decision.skip(60_000), management.skip(60_000)]);

beforeEach(async () => {
  Object.assign(secrets, { values: new Map(VALUES), calls: [], hangs: false });
  await waitAMinute();
});

test("a plain check neither calls the secret store nor loads its client", async () => {
  ok(await admin("POST /v1/check", classicCases[0].check));
  expect(secrets.calls).toEqual([]);

  const folder = join(BUILT_FUNCTIONS, "decision");
  const code = readdirSync(folder).filter((file) => file.endsWith(".mjs"));
  const textOf = (file) => readFileSync(join(folder, file), "utf8");
  const [client, ...others] = code.filter((file) => textOf(file).includes("GetSecretValue"));
  expect([client, others]).toEqual([expect.stringMatching(/^secrets-manager-/), []]);
  expect(code.filter((file) => textOf(file).replace(`import("./${client}")`, "").includes(`"./${client}"`))).toEqual(
    [],
  );
});

test("a secret is fetched once, and a rotated operator key holds within a minute", async () => {
  const rotated = "r".repeat(64);
  expect(await asOperator(OPERATOR_KEY)).toBe(200);
  secrets.values.set("operator", `${rotated}\n`);
  expect([await asOperator(OPERATOR_KEY), secrets.calls.length]).toEqual([200, 1]);
  await waitAMinute();
  expect([await asOperator(OPERATOR_KEY), await asOperator(rotated)]).toEqual([401, 200]);
});

test("a rotated master secret ends every hook secret, and rotating the hook gives a working one", async () => {
  const spare = ok(await admin("POST /v1/hooks", { id: "spare", kind: "hasura", tables }));
  expect(await callHook(spare)).toBe(200);
  secrets.values.set("master", "m".repeat(64));
  await waitAMinute();
  expect(await callHook(spare)).toBe(401);
  expect(await callHook(ok(await admin("POST /v1/hooks/spare/rotate", { overlapSeconds: 0 })))).toBe(200);
});

test("a secret that is gone or too short is a 503, even though an older value was known", async () => {
  expect([await callHook(), await asOperator(OPERATOR_KEY)]).toEqual([200, 200]);
  secrets.values.delete("master");
  secrets.values.set("operator", "short");
  await waitAMinute();
  expect([await callHook(), await asOperator(OPERATOR_KEY), await asOperator("short")]).toEqual([503, 503, 503]);
  expect(JSON.parse((await decision.lines()).at(-2))).toMatchObject({
    level: "ERROR",
    code: "store_unavailable",
    cause: "ResourceNotFoundException: There is no such secret.",
  });
});

test("a call that hangs is tried again, and a secret store that never answers is a 503", async () => {
  secrets.hangs = true;
  expect(await callHook()).toBe(503);
  expect(secrets.calls.length).toBeGreaterThan(1);
  secrets.hangs = false;
  expect(await callHook()).toBe(200);
});
