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
    const causes = [/overflowed|not fit below|undefined reference/, /error/i, /\S/];
    const cause = causes.map((pattern) => lines.find((line) => pattern.test(line))).find(Boolean) ?? "no message";
    const advice = /no such file|cannot (find|read spec)/i.test(cause) ? ` (it needs ${packages})` : "";
    throw new InputError(`${command} failed${advice}: ${cause.trim()}`);
  }
  return stdout + stderr;
}
