// Installs and builds whatever is missing or out of date. It is plain JavaScript because it runs
// before TypeScript is installed.
import { spawnSync } from "node:child_process";
import { createHash } from "node:crypto";
import { existsSync, readdirSync, readFileSync, rmSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";

const root = fileURLToPath(new URL("..", import.meta.url));
const SOURCES = ["assembly", "fuzz", "host", "tools", "asconfig.json", "tsconfig.base.json", "package.json"];

/** @param {string} command @param {string[]} args @returns {void} */
function run(command, args) {
  const shell = command === "npm" && process.platform === "win32";
  const { status } = spawnSync(command, args, { cwd: root, stdio: ["ignore", 2, 2], shell });
  if (status !== 0) process.exit(status ?? 1);
}

/** @param {string} path @returns {string[]} */
function filesUnder(path) {
  if (!statSync(join(root, path)).isDirectory()) return [path];
  const names = readdirSync(join(root, path)).filter((name) => name !== "generated");
  return names.sort().flatMap((name) => filesUnder(join(path, name)));
}

/** @param {string} path @returns {string} */
function textOf(path) {
  return existsSync(join(root, path)) ? readFileSync(join(root, path), "utf8") : "";
}

/** @returns {boolean} */
function isInstalled() {
  const { dependencies, devDependencies } = JSON.parse(textOf("package.json"));
  return Object.entries({ ...dependencies, ...devDependencies }).every(
    ([name, version]) => JSON.parse(textOf(`node_modules/${name}/package.json`) || "{}").version === version,
  );
}

if (!process.argv.includes("--installed") && !isInstalled()) {
  // The test runner depends on an old npm, which comes first on a script's PATH.
  const npm = process.env.npm_execpath?.endsWith("npm-cli.js") ? [process.execPath, process.env.npm_execpath] : ["npm"];
  run(npm[0] ?? "", [...npm.slice(1), "ci", "--include=dev", "--ignore-scripts"]);
}

const hash = createHash("sha256").update(process.env.THINLINK_PREBUILD ?? "");
for (const file of SOURCES.flatMap(filesUnder)) hash.update(file).update(textOf(file));
const stamp = hash.digest("hex");

if (textOf("dist/stamp") !== stamp || !existsSync(join(root, "host/generated"))) {
  console.error("Building thinlink...");
  const tsc = "node_modules/typescript/bin/tsc";
  rmSync(join(root, "dist"), { recursive: true, force: true });
  run(process.execPath, [tsc, "-p", "tools"]);
  run(process.execPath, ["dist/tools/make.js"]);
  // This project includes the host.
  run(process.execPath, [tsc, "-p", "fuzz"]);
  writeFileSync(join(root, "dist/stamp"), stamp);
}
