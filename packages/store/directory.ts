import type { User } from "../contract/users.js";
import { listUnder } from "../engine/collections.js";
import { type NewItems, type Ref, readItem, readItems } from "./items.js";
import type { Tenant } from "./store.js";

/** The directory is a tree of two levels: this list of buckets, and in each bucket some users, all in order of id. */
export type DirectoryRoot = Bucket[];

interface Bucket {
  first: string;
  size: number;
  users: Ref<User[]>;
}

/** A bucket whose JSON passes this is split in half. One change rewrites one bucket and the root. */
const MOST_BUCKET_LENGTH = 32_000;

const BUCKETS_READ_AT_ONCE = 8;

/** Those of the ids that are in the directory. Each bucket is read once, and a failed read throws. */
export async function findUsers(tenant: Tenant, ids: Iterable<string>): Promise<Map<string, User>> {
  const root = await readItem(tenant, tenant.head.directory);
  const wanted = byBucket(root, new Set(ids));
  const buckets = await readBuckets(tenant, root, [...wanted.keys()]);
  const found = new Map<string, User>();
  for (const [at, idsInBucket] of [...wanted.values()].entries()) {
    const users = buckets[at] ?? [];
    for (const id of idsInBucket) {
      const user = users[lastNotAfter(users, id, (candidate) => candidate.id)];
      if (user?.id === id) found.set(id, user);
    }
  }
  return found;
}

/** The users in order of id, starting after `afterId` if it is given. */
export async function* usersAfter(tenant: Tenant, afterId: string | undefined): AsyncGenerator<User> {
  const root = await readItem(tenant, tenant.head.directory);
  const start = afterId === undefined ? 0 : bucketOf(root, afterId);
  for (let at = start; at < root.length; at += BUCKETS_READ_AT_ONCE) {
    const refs = root.slice(at, at + BUCKETS_READ_AT_ONCE).map(({ users }) => users);
    yield* (await readItems(tenant, refs)).flat().filter(({ id }) => afterId === undefined || id > afterId);
  }
}

/** How many users the directory holds. */
export async function countUsers(tenant: Tenant): Promise<number> {
  return (await readItem(tenant, tenant.head.directory)).reduce((sum, { size }) => sum + size, 0);
}

/** Adds the items of the directory with these changes, by id. `undefined` removes a user. */
export async function stageUsers(
  current: Tenant,
  items: NewItems,
  changes: ReadonlyMap<string, User | undefined>,
): Promise<Ref<DirectoryRoot>> {
  const root = await readItem(current, current.head.directory);
  const touched = byBucket(root, changes.keys());
  const contents = await readBuckets(current, root, [...touched.keys()]);
  const next: Bucket[][] = root.map((bucket) => [bucket]);
  for (const [at, [position, ids]] of [...touched].entries()) {
    const kept = (contents[at] ?? []).filter(({ id }) => !changes.has(id));
    const users = [...kept, ...ids.flatMap((id) => changes.get(id) ?? [])].sort((a, b) => (a.id < b.id ? -1 : 1));
    next[position] = split(users).map((part) => ({
      first: (part[0] as User).id,
      size: part.length,
      users: items.add(part),
    }));
  }
  return items.add(next.flat());
}

function readBuckets(tenant: Tenant, root: DirectoryRoot, positions: number[]): Promise<User[][]> {
  return readItems(
    tenant,
    positions.flatMap((position) => root[position]?.users ?? []),
  );
}

function byBucket(root: DirectoryRoot, ids: Iterable<string>): Map<number, string[]> {
  const grouped = new Map<number, string[]>();
  for (const id of ids) {
    const position = bucketOf(root, id);
    listUnder(grouped, position, id);
  }
  return grouped;
}

function bucketOf(root: DirectoryRoot, id: string): number {
  return Math.max(
    0,
    lastNotAfter(root, id, ({ first }) => first),
  );
}

/** Binary search: the position of the last item whose id is at most `id`, or -1. */
function lastNotAfter<T>(sorted: readonly T[], id: string, idOf: (item: T) => string): number {
  let [low, high] = [0, sorted.length];
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (idOf(sorted[middle] as T) <= id) low = middle + 1;
    else high = middle;
  }
  return low - 1;
}

function split(users: User[]): User[][] {
  if (users.length <= 1 || JSON.stringify(users).length <= MOST_BUCKET_LENGTH) return users.length > 0 ? [users] : [];
  const half = users.length >>> 1;
  return [...split(users.slice(0, half)), ...split(users.slice(half))];
}
