import { spawnSync } from "node:child_process";
import { InputError } from "../../tools/errors.js";

/** Runs a program that a Debian package provides, and returns all that it prints. */
export function runTool(command: string, args: string[], folder: string, packages: string): string {
  const { error, status, stdout, stderr } = spawnSync(command, args, {
    cwd: folder,
    encoding: "utf8",
    stdio: ["ignore", "pipe", "pipe"],
  });
  if ((error as NodeJS.ErrnoException | undefined)?.code === "ENOENT") {
    throw new InputError(`${command} is not installed; on Debian, run: apt-get install ${packages}`);
  }
  if (error) throw error;
  if (status !== 0) {
    const lines = `${stderr}${stdout}`.split("\n");
    const cause = lines.find((line) => /error|overflow|not fit/i.test(line)) ?? lines[0];
    throw new InputError(`${command} failed (it needs ${packages}): ${cause}`);
  }
  return stdout + stderr;
}
