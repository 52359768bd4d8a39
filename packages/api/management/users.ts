import { deleteUser, deleteUsers, getUser, listUsers, putUsers, USER_LIMITS, type User } from "../../contract/users.js";
import { listUnder } from "../../engine/collections.js";
import { type Fault, InvalidInput, invalid } from "../../engine/invalid-input.js";
import { count, digits, quote, series } from "../../engine/wording.js";
import { countUsers, findUsers, stageUsers, usersAfter } from "../../store/directory.js";
import { readFrame } from "../../store/policy-items.js";
import { positionIn, takePage } from "../paging.js";
import { notFound, Refusal } from "../problems.js";
import { type Route, route } from "../route.js";
import { type Changing, changeAsKey } from "./change.js";

/** The directory: who holds which responsibilities. */
export const userRoutes: Route[] = [
  route(putUsers, async (call) => {
    const users = distinctUsers(call.body().users);
    let counts = { added: 0, changed: 0, unchanged: 0 };
    const after = await changeAsKey(call, async (current, items) => {
      requireNoExclusivePair(users, (await readFrame(current)).exclusive ?? []);
      const stored = await findUsers(
        current,
        users.map(({ id }) => id),
      );
      const differing = users.filter((user) => JSON.stringify(user) !== JSON.stringify(stored.get(user.id)));
      const added = users.length - stored.size;
      counts = { added, changed: differing.length - added, unchanged: users.length - differing.length };
      if (differing.length === 0) return undefined;
      if ((await countUsers(current)) + added > USER_LIMITS.inTenant) {
        throw new Refusal("limit_reached", `A tenant's directory may hold ${digits(USER_LIMITS.inTenant)} users.`);
      }
      const directory = await stageUsers(current, items, new Map(differing.map((user) => [user.id, user])));
      return {
        action: "users.put",
        summary: `Set ${describeUsers(differing)}.`,
        detail: { users: differing },
        state: { directory },
      };
    });
    return { ...counts, total: await countUsers(after) };
  }),

  route(listUsers, async ({ tenant, query: { limit, cursor, search, responsibility } }) =>
    takePage(usersAfter(tenant, positionIn(cursor)), {
      limit,
      positionOf: ({ id }) => id,
      select(user) {
        const isWanted =
          (responsibility === undefined || user.responsibilities.includes(responsibility)) &&
          (search === undefined ||
            [user.id, ...(user.aliases ?? [])].some((name) => name.toLowerCase().includes(search.toLowerCase())));
        return isWanted ? user : undefined;
      },
    }),
  ),

  route(getUser, async ({ tenant, query: { id } }) => {
    const user = (await findUsers(tenant, [id])).get(id);
    if (!user) throw notFound("user", id);
    return user;
  }),

  route(deleteUser, async (call) => {
    if ((await removeUsers(call, [call.query.id])).removed === 0) throw notFound("user", call.query.id);
    return undefined;
  }),

  route(deleteUsers, (call) => removeUsers(call, call.body().ids)),
];

async function removeUsers(call: Changing, ids: readonly string[]): Promise<{ removed: number; total: number }> {
  let removed: User[] = [];
  const after = await changeAsKey(call, async (current, items) => {
    removed = [...(await findUsers(current, ids)).values()];
    if (removed.length === 0) return undefined;
    const directory = await stageUsers(current, items, new Map(removed.map(({ id }) => [id, undefined])));
    const detail = { ids: removed.map(({ id }) => id) };
    return { action: "users.delete", summary: `Removed ${describeUsers(removed)}.`, detail, state: { directory } };
  });
  return { removed: removed.length, total: await countUsers(after) };
}

/** Refuses an id that is given twice, since one of the two would be lost, and drops repeats within a user. */
function distinctUsers(users: readonly User[]): User[] {
  const firstAt = new Map<string, number>();
  return users.map(({ id, responsibilities, aliases = [] }, at) => {
    if (firstAt.has(id))
      throw invalid(["users", at, "id"], `${quote(id)} is already the id of users[${firstAt.get(id)}]`);
    firstAt.set(id, at);
    return {
      id,
      responsibilities: [...new Set(responsibilities)],
      ...(aliases.length > 0 && { aliases: [...new Set(aliases)] }),
    };
  });
}

function requireNoExclusivePair(users: readonly User[], exclusive: readonly string[][]): void {
  const setsOf = new Map<string, number[]>();
  for (const [set, names] of exclusive.entries()) {
    for (const name of new Set(names)) listUnder(setsOf, name, set);
  }
  const clashOf = ({ id, responsibilities }: User): string | undefined => {
    const heldIn = new Map<number, string>();
    for (const name of responsibilities) {
      for (const set of setsOf.get(name) ?? []) {
        const other = heldIn.get(set);
        if (other !== undefined)
          return `${quote(id)} may not hold both ${quote(other)} and ${quote(name)}, which the policy makes exclusive`;
        heldIn.set(set, name);
      }
    }
    return undefined;
  };
  const clashes = users.flatMap((user, at): Fault[] => {
    const message = clashOf(user);
    return message ? [{ path: ["users", at, "responsibilities"], message }] : [];
  });
  if (clashes.length === 0) return;
  const { message, faults } = new InvalidInput(clashes);
  throw new Refusal("exclusive_responsibilities", message, { faults });
}

function describeUsers(users: readonly User[]): string {
  return `${count(users.length, "user")}: ${series(
    users.map(
      ({ id, responsibilities }) =>
        `${quote(id)} (${series(responsibilities.map(quote), "and") || "no responsibility"})`,
    ),
    "and",
  )}`;
}
