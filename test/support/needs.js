// What a suite needs beyond Node. Without it the suite is skipped, except in CI, where it fails.
import { spawnSync } from "node:child_process";
import { existsSync } from "node:fs";
import { fileURLToPath } from "node:url";

export const SHARED = fileURLToPath(new URL("../../../shared/", import.meta.url));

/** Options for `describe` or `test`. */
export function needs(isThere, remedy) {
  if (isThere) return {};
  if (process.env.THINLINK_NO_SKIP) throw new Error(`a suite would be skipped: ${remedy}`);
  return { skip: remedy };
}

export function needsProgram(program, packages) {
  const isThere = !spawnSync(program, ["--version"], { stdio: "ignore" }).error;
  return needs(isThere, `needs ${program}: apt-get install ${packages}`);
}

export function needsShared(path) {
  return needs(
    existsSync(SHARED + path),
    `needs ../shared/${path}: put the project's shared folder beside the checkout`,
  );
}

export function needsCortexM() {
  return {
    ...needsProgram("qemu-system-arm", "qemu-system-arm"),
    ...needsProgram("arm-none-eabi-gcc", "gcc-arm-none-eabi libnewlib-arm-none-eabi"),
  };
}
