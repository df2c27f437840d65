import assert from "node:assert/strict";
import { mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { describe, test } from "node:test";
import { buildFirmware } from "../../dist/host/index.js";
import { scratch } from "../support/files.js";
import { needsBoard, run, smallBlob } from "./support.js";

function file(name, contents) {
  const path = scratch(name);
  writeFileSync(path, contents);
  return path;
}

function folder() {
  const path = scratch("folder");
  mkdirSync(`${path}/SOFTWARE`, { recursive: true });
  return path;
}

/** A PATH whose openocd touches no probe: it notes its arguments and the image, and then runs `ending`. */
function fakeOpenocd(ending = "") {
  const path = folder();
  const script = `#!/bin/sh\nprintf '%s|' "$@" > ${path}/arguments\n/bin/cp thinlink.* ${path}/image\n${ending}\n`;
  writeFileSync(`${path}/openocd`, script, { mode: 0o755 });
  return { env: { PATH: path }, noted: (name) => readFileSync(`${path}/${name}`, "latin1") };
}

describe("thinlink flash for native firmware", () => {
  const HEX = ":0400000001020304F2\n:00000001FF\n";

  test("builds it, and copies it to the board's drive", needsBoard("microbit"), async () => {
    const drive = folder();
    const { status, stdout } = await run(["flash", "--board", "microbit", "--preset", "tiny", "--drive", drive]);
    assert.deepEqual([status, stdout], [0, `Programmed microbit through ${drive}/thinlink.hex.\n`]);
    assert.deepEqual(readFileSync(`${drive}/thinlink.hex`), (await buildFirmware("microbit", { preset: "tiny" })).hex);
  });

  test("drives OpenOCD with the board's scripts, or the user's", async () => {
    const { env, noted } = fakeOpenocd();
    assert.equal((await run(["flash", "--board", "stm32f405", file("a b.bin", "image")], env)).status, 0);
    assert.match(
      noted("arguments"),
      /tcl_port disabled\|-f\|interface\/stlink.cfg\|-f\|target\/stm32f4x.cfg\|-c\|program thinlink.bin verify reset exit 0x8000000\|$/,
    );
    assert.equal(noted("image"), "image");
    await run(["flash", "--board", "hifive1", "--openocd", "a.cfg", "--openocd", "b.cfg", file("a.hex", HEX)], env);
    assert.match(noted("arguments"), /\|-f\|a.cfg\|-f\|b.cfg\|-c\|program thinlink.hex verify reset exit\|$/);
  });

  test("says in one line what is wrong", async () => {
    const { env } = fakeOpenocd("echo 'Error: open failed' >&2; exit 1");
    const armElf = file(
      "arm.elf",
      Buffer.concat([Buffer.from("\x7fELF"), Buffer.alloc(14), Buffer.of(40), Buffer.alloc(40)]),
    );
    const cases = [
      [["stm32f405", armElf], env, /plug the probe in.*Error: open failed/],
      [["stm32f405", armElf], { PATH: folder() }, /openocd is not installed; on Debian, run: apt-get install openocd/],
      [["hifive1", armElf], env, /built for another processor/],
      [["stm32f405", file("a.wasm", smallBlob([1]))], env, /name it with --port/],
      [["stm32f405", file("notes.txt", "hello")], env, /not a .wasm, .elf, .hex or .bin file/],
      [["microbit", armElf, "--drive", folder()], env, /the MICROBIT drive takes a .hex file/],
      [["microbit", file("a.hex", HEX), "--drive", scratch("gone")], env, /no such file or folder/],
    ];
    for (const [options, environment, message] of cases) {
      const { status, stderr } = await run(["flash", "--board", ...options], environment);
      assert.deepEqual([status, stderr.split("\n").length], [2, 2]);
      assert.match(stderr, message);
    }
  });
});
