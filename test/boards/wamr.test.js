import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { describe, test } from "node:test";
import initWabt from "wabt";
import { Fact } from "../../dist/host/boards/protocol.js";
import { upload } from "../../dist/host/boards/upload.js";
import { bench, boardLoopback, buildFirmware, coreFromBlob } from "../../dist/host/index.js";
import { blobFor } from "../../dist/tools/build.js";
import { findPreset, readPresets } from "../../dist/tools/presets.js";
import { sample, scratch, writeCapture } from "../support/files.js";
import { call } from "../support/packets.js";
import { connected, PATIENT, run, smallBlob, started } from "./support.js";

const wabt = await initWabt();
const NEWER_FEATURES = [
  "mutable_globals",
  "sat_float_to_int",
  "sign_extension",
  "simd",
  "multi_value",
  "reference_types",
];
const OLDEST = Object.fromEntries(NEWER_FEATURES.map((name) => [name, false]));
const textOf = (blob) => wabt.readWasm(blob, { ...OLDEST, check: true }).toText({});

for (const preset of readPresets().values()) {
  test(`the ${preset.name} blob suits WAMR's smallest builds, and lets it shrink its memory`, async () => {
    const blob = await blobFor(preset);
    const text = textOf(blob);
    assert.doesNotMatch(text, /\(import |memory\.(grow|size|init)|call_indirect|\bf(32|64)\b|\.extend\d+_s/);
    assert.match(/\(global .*\(mut i32\) (.*)\)/.exec(text)[1], /^\(i32.const 0\)$/, "WAMR would take it for a stack");
    const { exports } = new WebAssembly.Instance(coreFromBlob(blob));
    for (const end of [exports.__data_end, exports.__heap_base]) {
      assert.equal(end.value, Math.ceil(exports.memorySize() / 16) * 16);
      assert.throws(() => (end.value = 0), /immutable/);
    }
  });
}

// WAMR is in no package registry, so this is the one suite that CI may skip.
const wamr = { library: process.env.THINLINK_LIBIWASM, include: process.env.THINLINK_WAMR_INCLUDE };
const skip =
  !(wamr.library && wamr.include) && "set THINLINK_LIBIWASM to a Cortex-M4 libiwasm.a, and THINLINK_WAMR_INCLUDE";

describe("a blob under WAMR on an emulated Cortex-M4", { skip }, () => {
  const short = writeCapture(call(100));

  test("is flashed, and returns voice-v4 and mqtt-v4 byte for byte", async (t) => {
    const out = scratch("firmware");
    const library = ["--libiwasm", wamr.library, "--wamr-include", wamr.include];
    assert.equal(
      (await run(["build", "--target", "mps2-an386", "--preset", "voice", "--out", out, ...library])).status,
      0,
    );
    const { path } = await started(t, { board: "mps2-an386", elf: readFileSync(`${out}/thinlink.elf`) });
    const port = ["--port", path, "--timeout", 60];
    assert.match((await run(["loopback", short, ...port])).stderr, /the board has no blob; run thinlink flash/);
    assert.equal((await run(["flash", "--board", "mps2-an386", ...port, `${out}/thinlink.wasm`])).status, 0);
    for (const [name, count] of [
      ["voice-v4", 1507],
      ["mqtt-v4", 761],
    ]) {
      const { status, json } = await run(["loopback", sample(name), ...port, "--json"]);
      assert.deepEqual([status, json.packets.delivered], [0, count]);
    }
  });

  test("stays when its successor is no core, traps, hangs or has calls of other types", async (t) => {
    const board = await started(t, await buildFirmware("mps2-an386", { preset: "voice", wamr }));
    const device = await connected(t, board);
    const blob = await blobFor(findPreset("tiny"));
    const { crc32 } = await upload(device, blob);
    const changed = (name, body) => {
      const text = textOf(blob).replace(
        new RegExp(`\\(export "${name}" \\(func \\d+\\)\\)`),
        `(func (export "${name}") ${body})`,
      );
      return Buffer.from(wabt.parseWat("changed", text).toBinary({}).buffer);
    };
    const failures = [
      smallBlob([1]),
      changed("open", "(result i32) (i32.load (i32.const 60000))"),
      changed("init", "(param i32) (result i32) (loop (br 0)) (i32.const 0)"),
      changed("tick", "(param i32) (result i64) (i64.const 0)"),
    ];
    for (const failure of failures) {
      await assert.rejects(upload(device, failure), /did not start.*The old blob still runs/);
      assert.equal(await device.fact(Fact.CoreCrc), crc32);
    }
    await device.close();
    assert.equal((await boardLoopback(short, { port: board.path, ...PATIENT })).packets.delivered, 100);
  });

  test("puts out the same bytes as in Node, in less RAM than one Wasm page", async () => {
    const { packets, ramBytes } = await bench(short, { board: "stm32f405", preset: "tiny", wamr });
    assert.deepEqual([packets.delivered, packets.wrong], [100, 0]);
    assert.ok(ramBytes < 65536, `${ramBytes}`);
  });
});
