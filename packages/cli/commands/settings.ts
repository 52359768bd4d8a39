import { type Command, Option } from "commander";
import { Settings } from "../../contract/settings.js";
import { wholeNumber } from "../arguments.js";
import { tenantClient } from "../connection.js";
import { describeFields, show } from "../output.js";

/** `settings`. */
export function addSettings(program: Command): void {
  program
    .command("settings")
    .description("show or change the tenant's settings")
    .addOption(decisionLogOption())
    .option("--retention-days <days>", "how long they are kept", wholeNumber)
    .option("--max-staleness-ms <ms>", "how long a revoke may take to hold", wholeNumber)
    .action(async (change: Partial<Settings>, command: Command) => {
      const { settings } = tenantClient();
      const current = await (Object.keys(change).length > 0 ? settings.change(change) : settings.get());
      show(command, current, describeFields);
    });
}

/** The one setting that both a tenant and the operator may change. */
export function decisionLogOption(): Option {
  return new Option("--decision-log <which>", "which decisions are logged").choices(Settings.shape.decisionLog.options);
}
