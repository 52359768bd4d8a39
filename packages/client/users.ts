import { deleteUsers, getUser, listUsers, putUsers, USER_LIMITS, type User } from "../contract/users.js";
import type { Caller, ListingOf, QueryOf, ReplyOf } from "./calling.js";

type PutCounts = ReplyOf<typeof putUsers>;

/** Well within a body's limit, which 1,000 users with many responsibilities each would pass. */
const USUAL_BATCH_BYTES = 2_000_000;

/** The directory. */
export interface UserCalls {
  list(query?: QueryOf<typeof listUsers>): ListingOf<typeof listUsers>;
  get(id: string): Promise<User>;
  /** Up to 1,000 users, all or none. */
  put(users: User[]): Promise<PutCounts>;
  /**
   * Any number of users, up to 1,000 to a request, so a failure leaves the earlier requests made; sending all again
   * is safe. Unlike `put`, it lets a user without `aliases` keep those that are stored.
   */
  import(users: User[], onProgress?: (done: number) => void): Promise<PutCounts>;
  delete(ids: string[]): Promise<ReplyOf<typeof deleteUsers>>;
}

export function userCalls({ send, list }: Caller): UserCalls {
  const put = (users: User[]): Promise<PutCounts> => send(putUsers, { body: { users } });
  return {
    list: (query) => list(listUsers, { query }),
    get: (id) => send(getUser, { query: { id } }),
    put,
    async import(users, onProgress) {
      const storedAliases = new Map<string, string[] | undefined>();
      if (users.some(({ aliases }) => !aliases)) {
        for await (const { id, aliases } of list(listUsers, { query: { limit: 1_000 } }))
          storedAliases.set(id, aliases);
      }
      const counts = { added: 0, changed: 0, unchanged: 0, total: storedAliases.size };
      const whole = users.map((user) => ({ ...user, aliases: user.aliases ?? storedAliases.get(user.id) }));
      let done = 0;
      for (const batch of batchesOf(whole)) {
        const made = await put(batch);
        done += batch.length;
        for (const name of ["added", "changed", "unchanged"] as const) counts[name] += made[name];
        counts.total = made.total;
        onProgress?.(done);
      }
      return counts;
    },
    delete: (ids) => send(deleteUsers, { body: { ids } }),
  };
}

function* batchesOf(users: readonly User[]): Generator<User[]> {
  const encoder = new TextEncoder();
  let [start, bytes] = [0, 0];
  for (const [at, user] of users.entries()) {
    const size = encoder.encode(JSON.stringify(user)).length;
    if (at - start === USER_LIMITS.inRequest || (at > start && bytes + size > USUAL_BATCH_BYTES)) {
      yield users.slice(start, at);
      [start, bytes] = [at, 0];
    }
    bytes += size;
  }
  if (start < users.length) yield users.slice(start);
}
