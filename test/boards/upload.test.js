// QEMU's micro:bit has a flash controller that, like the real one, can only clear bits until it erases.
import assert from "node:assert/strict";
import { writeFileSync } from "node:fs";
import { describe, test } from "node:test";
import { ATTENTION, encodeRequest, Fact, Kind, Refusal } from "../../dist/host/boards/protocol.js";
import { slotImage, upload } from "../../dist/host/boards/upload.js";
import { ABI_VERSION, buildFirmware } from "../../dist/host/index.js";
import { ROOT, scratch, thinlink } from "../support/files.js";
import { needsProgram } from "../support/needs.js";
import { crc, join } from "../support/packets.js";
import { Dice } from "../support/random.js";
import { connected, needsBoard, probed, run, smallBlob, succeed } from "./support.js";

const SLOTS = [0x20000, 0x30000];
const HEADER_BYTES = 32;
const crc32 = (bytes) => ~crc(0xedb88320, 0xffffffff, bytes) >>> 0;
const blobOf = (seed, fate = "+") => smallBlob(join(new Dice(seed).bytes(400), Buffer.from(fate)));
const [OLD, NEW] = [blobOf(1), blobOf(2)];

/** All that an upload puts on the line, without waiting for replies. */
function lineOf(blob) {
  const requests = [{ kind: Kind.Upload, a: blob.length, b: ABI_VERSION }];
  for (let at = 0; at < blob.length; at += 64)
    requests.push({ kind: Kind.UploadData, a: at, bytes: blob.subarray(at, at + 64) });
  return Buffer.concat(
    [...requests, { kind: Kind.UploadEnd, a: crc32(blob) }].map((request) => encodeRequest(request, 0)),
  );
}

/** Where the instance's linear memory lies in the board's RAM. */
function memoryOf({ elf, sources }) {
  const path = scratch("thinlink.elf");
  writeFileSync(path, elf);
  const [, engine] = /^(\w+) . engine$/m.exec(succeed("arm-none-eabi-nm", [path]));
  const defined = (name) => Number(new RegExp(`#define TL_${name} (\\d+)`).exec(sources["thinlink.h"])[1]);
  return { at: Number(`0x${engine}`) + 4 * defined("GLOBAL_COUNT") + 4, size: defined("MEMORY_BYTES") };
}

describe("an upload to an emulated board", needsBoard("microbit"), () => {
  let built;
  const firmware = () =>
    (built ??= buildFirmware("microbit", { preset: "tiny", loader: `${ROOT}test/boards/stand-in-loader.c` }));

  async function withOldBlob(t) {
    const board = await probed(t, await firmware());
    const device = await connected(t, board);
    await upload(device, OLD);
    const runs = async (blob, slot) => {
      await device.greet();
      assert.deepEqual([await device.fact(Fact.CoreCrc), await device.fact(Fact.Slot)], [crc32(blob), slot]);
      assert.deepEqual(await board.read(SLOTS[slot - 1] + HEADER_BYTES, blob.length), blob);
    };
    return { board, device, runs };
  }

  test("goes into each slot in turn, in the stored format, and outlasts a reset", async (t) => {
    const { board, device, runs } = await withOldBlob(t);
    assert.deepEqual(await board.read(SLOTS[0], HEADER_BYTES + OLD.length), slotImage(OLD));
    for (const [seed, slot] of [
      [2, 2],
      [3, 1],
      [4, 2],
    ]) {
      await upload(device, blobOf(seed));
      await runs(blobOf(seed), slot);
      await board.reset();
      await runs(blobOf(seed), slot);
    }
  });

  test("leaves the old blob running wherever it is cut, with or without a reset", async (t) => {
    const { board, device, runs } = await withOldBlob(t);
    const line = lineOf(NEW);
    for (let cut = line.length - 1, count = 0; cut >= 0; cut -= count < 20 ? 1 : 13, count++) {
      device.write(line.subarray(0, cut));
      await runs(OLD, 1);
      if (count % 4 !== 0) continue;
      await board.reset();
      await runs(OLD, 1);
    }
    device.write(line);
    await runs(NEW, 2);
  });

  test("leaves the old blob running wherever it is corrupted", async (t) => {
    const { device, runs } = await withOldBlob(t);
    const dice = new Dice(3);
    for (let count = 0; count < 60; count++) {
      const line = lineOf(NEW);
      line[dice.below(line.length)] ^= 1 << dice.below(8);
      device.write(line);
      await runs(OLD, 1);
      // Otherwise the next round could supply the request that this one lost.
      await device.request({ kind: Kind.Upload, a: 0, b: ABI_VERSION });
    }
    // Each request is whole, but the blob is not the one whose CRC ends the upload.
    device.write(lineOf(NEW).subarray(0, -4));
    await device.greet();
    assert.equal(await device.request({ kind: Kind.UploadEnd, a: crc32(OLD) }), Refusal.Crc);
    await runs(OLD, 1);
  });

  test("is finished over a line that damages requests and loses replies", async (t) => {
    const { device, runs } = await withOldBlob(t);
    const [write, take] = [device.write, device.take];
    let count = 0;
    device.write = (bytes) => write.call(device, ++count === 7 ? Buffer.from(bytes).fill(0x55, 8, 12) : bytes);
    device.take = (bytes) => count !== 10 && take.call(device, bytes);
    await upload(device, NEW);
    assert.ok(count > 14);
    await runs(NEW, 2);
  });

  test("is undone if the blob is refused, faults or hangs as it starts", async (t) => {
    const { board, device, runs } = await withOldBlob(t);
    for (const fate of "RFH") {
      await assert.rejects(upload(device, blobOf(2, fate)), /the blob did not start.*The old blob still runs/);
      await runs(OLD, 1);
    }
    await board.reset();
    await runs(OLD, 1);
  });

  test("gives way at boot to the other slot, if it has decayed or faults", async (t) => {
    const { board, device, runs } = await withOldBlob(t);
    const program = async (at, bytes) => {
      await board.probe("writel 0x4001e504 1");
      const words = join(bytes, [255, 255, 255]);
      for (let done = 0; done < bytes.length; done += 4)
        await board.probe(`writel ${at + done} ${words.readUInt32LE(done)}`);
      await board.reset();
    };
    await upload(device, NEW);
    await program(SLOTS[1] + 200, Buffer.alloc(4));
    await runs(OLD, 1);

    await device.request({ kind: Kind.Upload, a: 4, b: ABI_VERSION });
    const faulty = slotImage(blobOf(2, "F"));
    faulty.writeUInt32LE(9, 4);
    faulty.writeUInt32LE(crc32(faulty.subarray(0, 28)), 28);
    await program(SLOTS[1], faulty);
    await runs(OLD, 1);
    assert.equal(await device.fact(Fact.Crashes), 1);
  });

  test("is refused for another ABI version, or if it is too long", async (t) => {
    const { device, runs } = await withOldBlob(t);
    await assert.rejects(upload(device, smallBlob([1], ABI_VERSION + 1)), /ABI version/);
    await assert.rejects(upload(device, smallBlob(Buffer.alloc(65536))), /a slot holds 65504/);
    assert.equal(await device.request({ kind: Kind.Upload, a: 100, b: ABI_VERSION + 1 }), Refusal.Abi);
    assert.equal(await device.request({ kind: Kind.Upload, a: 65505, b: ABI_VERSION }), Refusal.Size);
    assert.equal(await device.request({ kind: Kind.UploadData, a: 0, bytes: NEW.subarray(0, 8) }), Refusal.Order);
    await runs(OLD, 1);
  });

  test("is refused once the link has been opened, even after a trap, until a reset or the strap", async (t) => {
    const { board, device, runs } = await withOldBlob(t);
    await device.openLink(() => undefined);
    device.write(join(ATTENTION, lineOf(NEW)));
    await runs(OLD, 1);

    // Every address that the instance keeps now lies far outside it.
    const memory = memoryOf(await firmware());
    await device.configure(1);
    await device.openLink(() => undefined);
    await board.probe(`memset ${memory.at} ${memory.size} 0x70`);
    device.write(Buffer.from("~frame~"));
    await runs(OLD, 1);
    assert.equal(await device.fact(Fact.Crashes), 1);
    await assert.rejects(upload(device, NEW), /once its link has been opened; reset it, or set its strap/);

    const buttonA = (level) => board.probe(`set_irq_in /machine/nrf51 unnamed-gpio-in 17 ${level}`);
    await buttonA(0);
    await upload(device, NEW);
    await buttonA(1);
    await assert.rejects(upload(device, OLD), /set its strap/);
    await board.reset();
    await runs(NEW, 2);
    await upload(device, OLD);
  });

  test("is what thinlink flash --port does, with progress", async (t) => {
    const { path } = await probed(t, await firmware());
    const file = scratch("new.wasm");
    const flash = (...options) => run(["flash", "--port", path, "--timeout", 60, ...options]);
    writeFileSync(file, NEW);
    const { status, stdout, stderr } = await flash("--board", "microbit", file);
    assert.equal(status, 0);
    assert.match(stdout, new RegExp(`runs from slot 1: ${NEW.length} bytes, CRC-32 0*${crc32(NEW).toString(16)}`));
    assert.match(stderr, /^(Sent \d+ of \d+ bytes, \d+%\n){3}Sent .* 100%\n$/);
    assert.match((await flash("--board", "stm32f405", file)).stderr, /the board there is microbit, not stm32f405/);
    writeFileSync(file, NEW.subarray(0, 100));
    assert.match((await flash("--board", "microbit", file)).stderr, /not a thinlink blob, or a damaged one/);
  });
});

test("a power cut at any flash operation leaves the old blob", needsProgram("cc", "gcc libc6-dev"), () => {
  const [library, program] = [scratch("library"), scratch("program")];
  assert.equal(thinlink("build", "--preset", "tiny", "--target", "c", "--out", library).status, 0);
  const folders = [library, ...["", "firmware", "cortex-m"].map((name) => `${ROOT}boards/${name}`)];
  const rings = ["-DRING_INPUT_BYTES=64", "-DRING_OUTPUT_BYTES=64"];
  succeed("cc", [
    "-w",
    ...rings,
    ...folders.map((each) => `-I${each}`),
    `${ROOT}test/boards/power-cut.c`,
    `${library}/thinlink.c`,
    "-o",
    program,
  ]);
  assert.ok(Number(succeed(program, [])) > 3 * (64 + 26));
});
