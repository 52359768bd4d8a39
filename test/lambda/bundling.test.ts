import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { build } from "esbuild";
import { expect, test } from "vitest";
import { BUNDLING } from "../../scripts/build-functions.mjs";
import { scratchFolder, start } from "../support/process.js";

test("Node's own modules keep their named exports in a bundle, however they are imported", async () => {
  const outdir = scratchFolder();
  const entry = join(outdir, "entry.js");
  writeFileSync(
    entry,
    `import { hash } from "node:crypto";
    const { AsyncLocalStorage } = await import("node:async_hooks");
    console.log(typeof hash, typeof AsyncLocalStorage);`,
  );
  await build({ ...BUNDLING, entryPoints: [entry], outdir });
  expect(await start(process.execPath, [join(outdir, "entry.mjs")]).ended).toMatchObject({
    stdout: "function function\n",
  });
});
