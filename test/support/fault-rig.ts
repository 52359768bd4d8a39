import { onTestFinished } from "vitest";
import { startFaultProxy } from "./fault-proxy.js";
import { startInstance } from "./service.js";
import { openTable } from "./table.js";

// A table for one test, with `sound`, an instance that reaches it directly, and `faulty` ones behind the proxy.
export async function startRig({ instances = 1, random, ...options } = {}) {
  const table = await openTable();
  const proxy = await startFaultProxy(table, random);
  const sound = await startInstance(table);
  const faulty = await Promise.all(Array.from({ length: instances }, () => startInstance(proxy, options)));
  onTestFinished(async () => {
    for (const part of [...faulty, sound, proxy, table]) await part.close();
  });
  return { proxy, sound, faulty };
}

// For `proxy.choose`: the fault befalls the first call that `matches`, and no other.
export function firstTime(matches, fault) {
  let isSpent = false;
  return (call) => {
    if (isSpent || !matches(call)) return undefined;
    isSpent = true;
    return fault;
  };
}

// A policy under which Sales may, or may not, update a person.
export const salesPolicy = (isGranted) => ({
  groups: [
    { code: "ALL", entities: ["*"], grants: isGranted ? [{ responsibility: "Sales", actions: ["update"] }] : [] },
  ],
});

export const salesCheck = { subject: { id: "ann", responsibilities: ["Sales"] }, action: "update", entity: "person" };
