// A short seeded round of the fuzzer and of the soak test. docs/hardening.md has the long ones.
import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { describe, test } from "node:test";
import { CORE_TARGETS, SOAKS } from "../../dist/fuzz/scenarios.js";
import { ROOT } from "../support/files.js";
import { needsProgram } from "../support/needs.js";

/** The figures of each line that a run prints, by the line's name. */
function run(...args) {
  const { status, stdout, stderr } = spawnSync(process.execPath, [`${ROOT}dist/fuzz/main.js`, ...args], {
    encoding: "utf8",
  });
  assert.equal(status, 0, stdout + stderr);
  const figures = (words) => Object.fromEntries(words.map((word) => word.split("=")).map(([key, n]) => [key, +n]));
  const lines = stdout.trim().split("\n");
  return Object.fromEntries(lines.map((line) => line.split(/ +/)).map(([name, ...words]) => [name, figures(words)]));
}

describe("a short round", needsProgram("gcc", "gcc libc6-dev"), () => {
  test("of mutated inputs breaks no parser in the checked core", () => {
    const targets = Object.keys(CORE_TARGETS);
    const results = run("fuzz", ...targets, "--quick", "--inputs", "2000");
    for (const name of targets) assert.ok(results[name].inputs >= 2000, name);
  });

  test("of them breaks neither the blob upload nor the host's parsers", () => {
    const results = run("fuzz", "upload", "capture", "language", "ldp-session", "--inputs", "25000");
    assert.ok(results.upload.inputs >= 2500);
    for (const name of ["capture", "language", "ldp-session"])
      assert.ok(results[name].taken > results[name].edges / 2, `${name} is hardly reached`);
  });

  test("of loss, bit errors and resets stops no flow for good", () => {
    const results = run("soak", "--quick", "--packets", "25000");
    for (const name of Object.keys(SOAKS)) {
      const { packets, intact, losses, clockWraps, resets } = results[name];
      assert.ok(packets >= 1000 && intact > 100 && losses > 0, name);
      assert.equal(clockWraps, 1, name);
      assert.ok(resets > 0 || SOAKS[name].steady, name);
    }
  });
});
