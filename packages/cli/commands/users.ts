import type { Command } from "commander";
import { ProblemError } from "../../client/index.js";
import type { User } from "../../contract/users.js";
import { count, digits } from "../../engine/wording.js";
import { exportUsers, importUsers } from "../../sheets/index.js";
import { several } from "../arguments.js";
import { tenantClient } from "../connection.js";
import { answer, failureIn, faultsIn } from "../failure.js";
import { readInput, sheetFormatOf, writeOutput } from "../files.js";
import { note, progress, show, showTable } from "../output.js";

const COLUMNS: Record<string, (user: User) => unknown> = {
  ID: ({ id }) => id,
  RESPONSIBILITIES: ({ responsibilities }) => responsibilities.join(", "),
  ALIASES: ({ aliases }) => aliases?.join(", "),
};

/** `users`. */
export function addUsers(program: Command): void {
  const users = program.command("users").description("manage the directory of users and their responsibilities");

  users
    .command("list", { isDefault: true })
    .description("list users by id")
    .option("--search <text>", "part of an id or an alias")
    .option("-r, --responsibility <name>", "only those who hold it")
    .action(async (query: { search?: string; responsibility?: string }, command: Command) => {
      showTable(
        command,
        await tenantClient()
          .users.list({ ...query, limit: 1_000 })
          .all(),
        COLUMNS,
      );
    });

  users
    .command("set")
    .description("add a user, or replace their responsibilities or aliases; what is not given is kept")
    .argument("<id>")
    .option("-r, --responsibility <name>", "repeat for more", several)
    .option("--alias <name>", "repeat for more", several)
    .option("--clear", "keep nothing that is not given")
    .action(
      async (id: string, flags: { responsibility?: string[]; alias?: string[]; clear?: boolean }, command: Command) => {
        const calls = tenantClient().users;
        const kept = flags.clear ? undefined : await calls.get(id).catch(unlessNotFound);
        const user = {
          id,
          responsibilities: flags.responsibility ?? kept?.responsibilities ?? [],
          aliases: flags.alias ?? kept?.aliases,
        };
        await calls.put([user]);
        showTable(command, [user], COLUMNS);
      },
    );

  users
    .command("import")
    .description("add or replace the users of a sheet; others are left as they are")
    .argument("<sheet>", "a CSV or xlsx file")
    .action(async (sheet: string, _flags, command: Command) => {
      const client = tenantClient();
      const { users: read, notes, rows } = await readInput(sheet, importUsers);
      note(...notes);
      const report = progress();
      let sent = 0;
      const counts = await client.users
        .import(read, (done) => {
          sent = done;
          report(`Sent ${digits(done)} of ${count(read.length, "user")}`);
        })
        .catch((error: unknown) => {
          const faults = faultsIn(error).map(({ path, message }) => ({
            path: [],
            message,
            line: rows[sent + Number(path[1])],
          }));
          throw faults.length > 0 ? failureIn(sheet, faults) : error;
        })
        .finally(
          () =>
            sent > 0 &&
            sent < read.length &&
            note(`The first ${count(sent, "user")} were saved. Importing again is safe.`),
        );
      show(command, counts, describeCounts);
    });

  users
    .command("export")
    .description("write the directory as a sheet")
    .option("-o, --out <file>", "a .csv or .xlsx file (default: CSV on standard output)")
    .action(async ({ out }: { out?: string }) => {
      await writeOutput(
        out,
        await exportUsers(await tenantClient().users.list({ limit: 1_000 }).all(), sheetFormatOf(out)),
      );
    });

  users
    .command("delete")
    .description("remove users")
    .argument("<id...>")
    .action(async (ids: string[], _flags, command: Command) => {
      const counts = await tenantClient().users.delete(ids);
      const absent = new Set(ids).size - counts.removed;
      show(
        command,
        counts,
        () =>
          `Removed ${count(counts.removed, "user")}.${absent > 0 ? ` ${digits(absent)} not in the directory.` : ""}`,
      );
      answer(absent === 0);
    });
}

function unlessNotFound(error: unknown): undefined {
  if (!(error instanceof ProblemError && error.status === 404)) throw error;
}

function describeCounts({
  added,
  changed,
  unchanged,
  total,
}: Record<"added" | "changed" | "unchanged" | "total", number>): string {
  return `${digits(added)} added, ${digits(changed)} changed, ${digits(unchanged)} unchanged. The directory has ${count(total, "user")}.`;
}
