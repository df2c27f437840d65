// Installs the package as a user would. It needs the npm registry, so `npm run test:package` runs it and `npm test` does not.
import assert from "node:assert/strict";
import { execFile } from "node:child_process";
import { existsSync, mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, test } from "node:test";
import { pathToFileURL } from "node:url";
import { promisify } from "node:util";
import { ROOT, sample, scratch } from "../support/files.js";

async function run(cwd, command, ...args) {
  const { stdout } = await promisify(execFile)(command, args, { cwd });
  return stdout;
}

/** The npm that runs this script, not the old one that the test runner puts on the PATH. */
const NPM = process.env.npm_execpath ? [process.execPath, process.env.npm_execpath] : ["npm"];

async function assertWorks(source) {
  const folder = scratch("project");
  mkdirSync(folder);
  writeFileSync(join(folder, "package.json"), '{ "type": "module" }');
  await run(folder, ...NPM, "install", "--prefer-offline", "--no-audit", "--no-fund", source);
  const thinlink = (...args) => run(folder, join(folder, "node_modules/.bin/thinlink"), ...args);

  assert.equal(JSON.parse(await thinlink("loopback", sample("coap-v6"), "--json")).packets.delivered, 500);
  writeFileSync(join(folder, "example.js"), readFileSync(join(ROOT, "README.md"), "utf8").match(/```js\n(.*?)```/s)[1]);
  assert.equal(await run(folder, process.execPath, "example.js"), 'received "hi"\n');
  // A preset of the user's own needs the core's sources and the compiler.
  await thinlink("build", "--preset", join(ROOT, "examples/presets/sensor.json"), "--target", "c", "--out", "c");
  assert.ok(existsSync(join(folder, "c/thinlink.c")));
}

describe("the package works when installed", { concurrency: 2 }, () => {
  test("from npm pack", async () => {
    const folder = scratch("packed");
    mkdirSync(folder);
    const name = await run(ROOT, ...NPM, "pack", "--silent", "--pack-destination", folder);
    await assertWorks(join(folder, name.trim()));
  });

  test("from a git URL, as of the last commit", () =>
    assertWorks(`git+${pathToFileURL(ROOT).href.replace(/\/$/, "")}`));
});
