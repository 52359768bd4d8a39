import { Agent, request as httpRequest } from "node:http";
import { buffer } from "node:stream/consumers";
import { listen } from "./service.js";

const WRITES = ["PutItem", "UpdateItem", "DeleteItem", "BatchWriteItem"];
const ERROR_PREFIX = "com.amazonaws.dynamodb.v20120810#";
const any = () => true;
const isWrite = ({ operation }) => WRITES.includes(operation);
const only = (wanted) => (call) => call.operation === wanted;

// Each way in which a table can misbehave: the calls that it can befall, and what it does with one.
const FAULTS = {
  throttle: [any, ({ reply }) => reply(400, { __type: `${ERROR_PREFIX}ProvisionedThroughputExceededException` })],
  serverError: [any, ({ reply }) => reply(500, { __type: `${ERROR_PREFIX}InternalServerError` })],
  hang: [any, () => {}],
  hangInReply: [
    any,
    async ({ response, send }) => response.writeHead(200).write(JSON.stringify((await send()).body).slice(0, -1)),
  ],
  lostReply: [isWrite, ({ response, send }) => send().then(() => response.destroy())],
  errorAfterWrite: [isWrite, (exchange) => exchange.send().then(() => FAULTS.serverError[1](exchange))],
  lateWrite: [
    isWrite,
    ({ response, send, hold }) => {
      hold(send);
      response.destroy();
    },
  ],
  unprocessedKeys: [
    only("BatchGetItem"),
    async ({ input, send, reply, half }) => {
      const [[table, asked]] = Object.entries(input.RequestItems);
      const [done, left] = half(asked.Keys);
      const { body } = done.length ? await send({ RequestItems: { [table]: { ...asked, Keys: done } } }) : {};
      left.push(...(body?.UnprocessedKeys?.[table]?.Keys ?? []));
      reply(200, { Responses: body?.Responses ?? {}, UnprocessedKeys: { [table]: { ...asked, Keys: left } } });
    },
  ],
  unprocessedItems: [
    only("BatchWriteItem"),
    async ({ input, send, reply, half }) => {
      const [[table, asked]] = Object.entries(input.RequestItems);
      const [done, left] = half(asked);
      if (done.length) await send({ RequestItems: { [table]: done } });
      reply(200, { UnprocessedItems: { [table]: left } });
    },
  ],
  shortPage: [only("Query"), async ({ input, send, reply }) => reply(200, (await send({ ...input, Limit: 1 })).body)],
  emptyPage: [
    (call) => call.operation === "Query" && call.input.ExclusiveStartKey !== undefined,
    ({ input, reply }) => reply(200, { Items: [], Count: 0, LastEvaluatedKey: input.ExclusiveStartKey }),
  ],
};

export const FAULT_NAMES = Object.keys(FAULTS);

export const canBefall = (name, call) => FAULTS[name][0](call);

// Whether a call is the conditional write that commits a change.
export const movesHead = ({ operation, input }) => operation === "PutItem" && input.Item.pk.S.startsWith("head#");

// Numbers from 0 up to 1, the same for the same seed.
export function seededRandom(seed) {
  let state = (seed % 2_147_483_646) + 1;
  return () => {
    state = (state * 48_271) % 2_147_483_647;
    return state / 2_147_483_647;
  };
}

// Stands between a service and a table, and is itself the address of that table. For each call, `choose` gives the
// name of a fault, or nothing. A late write is held until `landLateWrites`. `fired` counts the faults by name.
export async function startFaultProxy(table, random = seededRandom(1)) {
  const agent = new Agent({ keepAlive: true });
  const held = [];
  const half = (work) => {
    const at = Math.floor(random() * work.length);
    return [work.slice(0, at), work.slice(at)];
  };

  async function relay(request, response) {
    const input = JSON.parse(await buffer(request));
    const call = { operation: request.headers["x-amz-target"].split(".")[1], input };
    const send = (changed = input) => forward(table, agent, request.headers, changed);
    const reply = (status, body) =>
      response.writeHead(status, { "content-type": "application/x-amz-json-1.0" }).end(JSON.stringify(body));
    const fault = await proxy.choose(call);
    if (!fault) return send().then(({ status, body }) => reply(status, body));
    proxy.fired[fault]++;
    return FAULTS[fault][1]({ input, response, send, reply, half, hold: (write) => held.push(write) });
  }

  const server = await listen((request, response) => relay(request, response).catch(() => response.destroy()));
  const proxy = {
    tableName: table.tableName,
    endpoint: server.url,
    choose: () => undefined,
    fired: Object.fromEntries(FAULT_NAMES.map((name) => [name, 0])),
    // Gives the table's status for each.
    landLateWrites: () => Promise.all(held.splice(0).map(async (write) => (await write()).status)),
    close: () => server.close().then(() => agent.destroy()),
  };
  return proxy;
}

function forward({ endpoint }, agent, { "content-length": _, ...headers }, input) {
  return new Promise((resolve, reject) => {
    const read = async (reply) => ({ status: reply.statusCode, body: JSON.parse(await buffer(reply)) });
    httpRequest(endpoint, { agent, method: "POST", headers }, (reply) => resolve(read(reply)))
      .on("error", reject)
      .end(JSON.stringify(input));
  });
}
