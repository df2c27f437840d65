// Instruction counts under QEMU are exact, so these are no timed tests.
import assert from "node:assert/strict";
import { test } from "node:test";
import { BOARDS } from "../../dist/host/boards/boards.js";
import { bench, startBoard } from "../../dist/host/index.js";
import { readIp, sample, writeCapture } from "../support/files.js";
import { needsBoard, run } from "./support.js";

/** Voice, TCP in both directions, and packets longer than a small board's buffer. */
const mixed = writeCapture(
  [
    ["voice-v4", 60],
    ["mqtt-v4", 40],
    ["download-v4", 12],
  ]
    .flatMap(([name, count]) => readIp(sample(name)).slice(0, count))
    .map(({ bytes }, index) => ({ time: 1e15 + 20000 * index, bytes })),
);
const reports = {};
const reportOf = (board) => (reports[board] ??= bench(mixed, { board, preset: "voice" }));

for (const board of Object.keys(BOARDS)) {
  test(
    `${board} puts out the same line bytes as Wasm, and counts instructions and stack`,
    needsBoard(board),
    async () => {
      const { packets, instructionsPerPacket, worstCallInstructions, stackBytes, ramBytes } = await reportOf(board);
      assert.deepEqual(packets, { sent: 112, delivered: 112, lost: 0, wrong: 0, skipped: 0 });
      for (const count of [...Object.values(instructionsPerPacket), ...Object.values(worstCallInstructions)]) {
        assert.ok(count > 300 && count < 100000, `${count}`);
      }
      assert.ok(stackBytes > 200 && stackBytes < 1024 && ramBytes > 4000 && ramBytes < 16384);
    },
  );
}

test("the counts repeat, and two Cortex-M4s with different timers agree", needsBoard("mps2-an386"), async () => {
  const [mps2, stm32] = [await reportOf("mps2-an386"), await reportOf("stm32f405")];
  assert.deepEqual(await bench(mixed, { board: "mps2-an386", preset: "voice" }), mps2);
  for (const [key, count] of Object.entries(mps2.instructionsPerPacket)) {
    assert.ok(Math.abs(count - stm32.instructionsPerPacket[key]) < 20, key);
  }
});

test("bench --port counts cycles step by step, and needs the board's own preset", needsBoard("microbit"), async (t) => {
  const { path, stop } = await startBoard("microbit", { qemuArgs: ["-icount", "shift=6"] });
  t.after(stop);
  const port = ["bench", mixed, "--port", path, "--timeout", 60];
  const { status, json } = await run([...port, "--json"]);
  assert.deepEqual([status, json.preset, json.packets.delivered], [0, "voice", 112]);
  // An instruction now takes 64 ns, and a cycle of the 16 MHz timer 62.5.
  for (const [key, count] of Object.entries((await reportOf("microbit")).instructionsPerPacket)) {
    assert.ok(Math.abs(json.cyclesPerPacket[key] / (count * 1.024) - 1) < 0.02, key);
  }
  assert.match((await run([...port, "--preset", "tiny"])).stderr, /does not run this release's preset tiny/);
});
