import assert from "node:assert/strict";
import { once } from "node:events";
import { readFileSync } from "node:fs";
import { describe, test } from "node:test";
import { BOARDS } from "../../dist/host/boards/boards.js";
import { ATTENTION, encodeRequest, Fact, Kind } from "../../dist/host/boards/protocol.js";
import { Gate, Window } from "../../dist/host/boards/window.js";
import { PROGRESS } from "../../dist/host/capture/progress.js";
import { boardLoopback, buildFirmware, Link, Status, startBoard } from "../../dist/host/index.js";
import { closePort, openPort } from "../../dist/host/serial/port.js";
import { readIp, sample, scratch, writeCapture } from "../support/files.js";
import { call, callPacket, checksum, hex, ipv4, join, raw, u16, u32, udp } from "../support/packets.js";
import { Dice } from "../support/random.js";
import { connected, needsBoard, PATIENT, run, started } from "./support.js";

const PORT = (path) => ["--port", path, "--timeout", 60];

for (const name of Object.keys(BOARDS)) {
  test(`${name} returns voice-v4 and mqtt-v4 byte for byte, within its stack`, needsBoard(name), async (t) => {
    const board = await startBoard(name, { preset: "voice" });
    t.after(board.stop);
    const { ramBytes, stackBytes } = board.firmware;
    assert.ok(ramBytes + stackBytes <= BOARDS[name].ramBytes);
    for (const capture of ["voice-v4", "mqtt-v4"]) {
      const out = scratch();
      const report = await boardLoopback(sample(capture), { port: board.path, out, ...PATIENT });
      const bytesOf = (path) => readIp(path).map(({ bytes }) => bytes);
      assert.deepEqual(bytesOf(out), bytesOf(sample(capture)));
      assert.deepEqual([report.drops, report.board.name, report.board.crashes], [{}, name, 0]);
      assert.ok(report.bytes.line < 2 * report.bytes.ip * 0.9, "headers are compressed both ways");
      assert.ok(report.board.stackBytes > 200 && report.board.stackBytes <= stackBytes);
    }
  });
}

test("the MPS2's own preset returns a capture in numbered mode", needsBoard("mps2-an386"), async () => {
  const { status, json } = await run(["loopback", sample("mqtt-v4"), "--board", "mps2-an386", "--reliable", "--json"]);
  assert.deepEqual([status, json.packets.delivered, json.board.preset, json.link.restarts], [0, 761, "full", 0]);
});

test("the host sends no more behind the oldest packet than a board's ring holds", () => {
  let written = 0;
  const gate = new Gate((bytes) => (written += bytes.length));
  const window = new Window(gate, 1500, 64);
  const packets = [1, 2, 3].map((fill) => Buffer.alloc(100, fill));
  for (const packet of packets) {
    assert.ok(window.admits(packet));
    gate.offer(Buffer.alloc(50));
    window.add(packet);
  }
  assert.deepEqual([written, window.admits(Buffer.alloc(20))], [50 + 64, false]);
  window.settle(packets[1]);
  assert.deepEqual([written, window.admits(Buffer.alloc(600)), window.admits(Buffer.alloc(700))], [150, true, false]);
});

describe("the micro:bit's firmware", needsBoard("microbit"), () => {
  let built;
  const firmware = () => (built ??= buildFirmware("microbit"));
  const short = writeCapture(call(40));

  test("is written as ELF, HEX and BIN that hold the same bytes", async () => {
    const out = scratch("firmware");
    const { status, stdout } = await run(["build", "--target", "microbit", "--out", out]);
    const [elf, text, bin] = ["elf", "hex", "bin"].map((format) => readFileSync(`${out}/thinlink.${format}`));
    assert.equal(status, 0);
    assert.match(
      stdout,
      new RegExp(`Flash: ${bin.length.toLocaleString("en-US")} of 262,144 bytes.\nRAM: 1\\d,\\d+ of 16,384`),
    );
    const records = [...String(text).matchAll(/^:\w{6}00(\w+)\w\w\r?$/gm)].map(([, data]) => hex(data));
    assert.ok(Buffer.concat(records).equals(bin) && elf.includes(bin.subarray(0, 4096)));
    assert.equal(bin.readUInt32LE(0), 0x20004000);
  });

  test("refuses a preset that does not fit, and a rate that its UART lacks", async () => {
    const build = (...options) => run(["build", "--target", "microbit", "--out", scratch("none"), ...options]);
    const [large, fast] = [await build("--preset", "full"), await build("--baud", 3000000)];
    assert.deepEqual([large.status, fast.status], [2, 2]);
    assert.match(large.stderr, /^thinlink: preset full does not fit microbit: .* more RAM.*\n$/);
    assert.match(fast.stderr, /cannot run at this baud rate/);
  });

  test("runs loopback --board with the command line's options", async () => {
    const trace = scratch();
    const options = ["--compress", "none", "--framing", "hdlc", "--auth", "chap", "--trace", trace, "--json"];
    const { status, json } = await run(["loopback", short, "--board", "microbit", ...options]);
    assert.deepEqual([status, json.packets.delivered, json.link.framing], [0, 40, "hdlc"]);
    assert.ok(json.bytes.line > 2 * json.bytes.ip);
    assert.ok(readFileSync(trace).includes(hex("c223")));
  });

  test("answers pings from a PPP peer, and returns what else it is sent", async (t) => {
    const port = await openPort((await started(t, await firmware())).path, { baud: 115200 });
    const link = new Link({
      settings: { localAddress: 0xc0000201, peerAddress: 0xc0000202, restartMs: 500, maxConfigure: 200 },
    });
    t.after(() => closePort(port).then(() => link.destroy()));
    port.pipe(link).pipe(port);
    await once(link, "up");
    const answer = async (...packets) => {
      for (const packet of packets) assert.equal(link.send(packet), 0);
      return Buffer.from((await once(link, "packet"))[0]);
    };
    const echo = (type, size, ...covered) => {
      const rest = join(u16(7), u16(1), new Dice(size).bytes(size));
      return join(type, 0, u16(checksum(...covered, type, 0, rest)), rest);
    };
    const ping = (type, size, fields) => ipv4(fields, raw(1, echo(type, size))).build();
    const back = { source: 2, destination: 1 };
    for (const size of [0, 57, 1472]) assert.deepEqual(await answer(ping(8, size, { ttl: 3 })), ping(0, size, back));
    assert.deepEqual(await answer(ping(8, 8, { destination: 9 })), ping(8, 8, { destination: 9 }));
    assert.deepEqual(await answer(ping(8, 8, {}).fill(0xee, 30), ping(8, 9, {})), ping(0, 9, back));

    const identifier = [Status.PeerInterfaceIdHigh, Status.PeerInterfaceIdLow].map((name) =>
      u32(link.endpoint.status(name)),
    );
    const [board, own] = [join(hex("fe80000000000000"), ...identifier), hex("fe80 0000 0000 0000 0000 0000 0000 0001")];
    const ping6 = (type, from, to) =>
      join(u32(6 << 28), u16(41), 58, 64, from, to, echo(type, 33, from, to, u16(41), u16(58)));
    assert.deepEqual(await answer(ping6(128, own, board)), ping6(129, board, own));
    assert.deepEqual(await answer(ping6(128, board, own)), ping6(128, board, own));
  });

  test("is not stopped by a packet that holds the call for attention", async (t) => {
    const payload = join(ATTENTION, encodeRequest({ kind: Kind.Init }, 1), ATTENTION.subarray(0, 3), ATTENTION);
    const capture = writeCapture([1, 2, 3].map((id) => ({ time: id, bytes: ipv4({ id }, udp({}, payload)).build() })));
    const { packets } = await boardLoopback(capture, { port: (await started(t, await firmware())).path, ...PATIENT });
    assert.equal(packets.delivered, 3);
  });

  test("counts what a damaged line loses, and goes on", async (t) => {
    const { path } = await started(t, await firmware());
    const write = Gate.prototype.offer;
    t.mock.method(Gate.prototype, "offer", function (bytes) {
      write.call(this, Buffer.from(bytes).includes(Buffer.alloc(16, 20)) ? Buffer.from(bytes).fill(1, 12, 14) : bytes);
    });
    const { packets, drops } = await boardLoopback(short, { port: path, ...PATIENT });
    assert.deepEqual([packets.delivered, packets.wrong, drops], [39, 0, { badFcs: 1 }]);
  });

  test("survives garbage and damaged requests, with its link open or not", async (t) => {
    const board = await started(t, await firmware());
    const device = await connected(t, board);
    const dice = new Dice(5);
    const kinds = Object.values(Kind).filter((kind) => typeof kind === "number");
    for (let round = 0; round < 6; round++) {
      await device.configure(round);
      if (round % 2) await device.openLink(() => undefined);
      for (let count = 0; count < 150; count++) {
        const word = () => dice.pick(dice.below(16), dice.word() >>> 8);
        const request = encodeRequest(
          { kind: dice.pick(...kinds), a: word(), b: word(), bytes: dice.bytes(dice.below(90)) },
          0,
        );
        device.write(dice.pick(request, request, dice.damage(request), dice.bytes(20), ATTENTION));
      }
      await device.greet();
    }
    assert.equal(await device.fact(Fact.Crashes), 0);
    await device.close();
    assert.equal((await run(["loopback", short, ...PORT(board.path)])).status, 0);
  });

  test("says what to do about a port that is absent, busy, silent or unplugged", async (t) => {
    const refusal = async (path, ...options) => {
      const { status, stderr } = await run(["loopback", sample("download-v4"), "--port", path, ...options]);
      assert.equal(status, 2);
      assert.match(stderr, /^thinlink: [^\n]*(Ports found: .*|No serial ports were found)\.\n$/);
      return stderr;
    };
    assert.match(await refusal(scratch("ttyACM0")), /no such port; plug the device in/);
    const halted = await started(t, await firmware(), { qemuArgs: ["-S"] });
    assert.match(
      await refusal(halted.path, "--timeout", 0.3),
      /no thinlink firmware answers at 115200 baud; check --baud/,
    );

    const board = await started(t, await firmware());
    const device = await connected(t, board);
    assert.match(await refusal(board.path), /in use; close the terminal/);
    await device.close();
    // The capture is read once the link is up, so this is in the middle of the run.
    const unplug = () => board.stop();
    PROGRESS.subscribe(unplug);
    t.after(() => PROGRESS.unsubscribe(unplug));
    await assert.rejects(
      boardLoopback(writeCapture(call(9000)), { port: board.path, ...PATIENT }),
      /unplugged; plug it in/,
    );
  });
});

test("a repeated request runs once, though steps have run in between", needsBoard("mps2-an386"), async (t) => {
  const board = await startBoard("mps2-an386", { preset: "voice" });
  t.after(board.stop);
  const device = await connected(t, board);
  await device.configure(1);
  // Reading this fact clears it.
  const reading = encodeRequest({ kind: Kind.Fact, a: Fact.OutputCrc }, 200);
  const steps = [{ kind: Kind.StartCodec }, { kind: Kind.Compress, bytes: callPacket(0) }];
  device.write(join(reading, ...steps.map((step) => encodeRequest(step, 0)), reading));
  assert.notEqual(await device.fact(Fact.OutputCrc), 0);
});
