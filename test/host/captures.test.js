import assert from "node:assert/strict";
import { spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import { closeSync, openSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { dirname } from "node:path";
import { describe, test } from "node:test";
import { gzipSync } from "node:zlib";
import fc from "fast-check";
import { Capture, InputError } from "../../dist/host/index.js";
import { ROOT, readIp, sample, scratch, thinlink, writeCapture } from "../support/files.js";
import { call, callPacket, hex, join, u16, u32 } from "../support/packets.js";
import { Dice, seeded } from "../support/random.js";

const packet = callPacket(0);
const BIN = `${ROOT}bin/thinlink.js`;

function fileOf(...parts) {
  const path = scratch();
  writeFileSync(path, join(...parts));
  return path;
}

/** A big-endian pcapng block. */
function block(type, ...parts) {
  const body = join(...parts, Buffer.alloc(-join(...parts).length & 3));
  return join(u32(type), u32(body.length + 12), body, u32(body.length + 12));
}

const PCAPNG = join(
  block(0x0a0d0d0a, hex("1a2b3c4d 0001 0000 ffffffffffffffff")),
  block(1, u16(1), u16(0), u32(0)),
  block(1, u16(101), u16(0), u32(0), hex("0009 0001 03000000 0000 0000")),
  block(5, Buffer.alloc(12)),
  block(6, u32(1), u32(0), u32(1500), u32(packet.length), u32(packet.length), packet, hex("0001 0002 6869 0000")),
  block(3, u32(14 + packet.length), Buffer.alloc(12), u16(0x0800), packet),
);

describe("a capture is read", () => {
  for (const [name, linkType, before, after = ""] of [
    ["Ethernet with VLAN tags and a trailer", 1, `${"00".repeat(12)} 88a8 0001 8100 0002 0800`, "deadbeef"],
    ["Linux cooked", 113, `${"00".repeat(14)} 0800`],
    ["Linux cooked v2", 276, `0800 ${"00".repeat(18)}`],
    ["BSD loopback", 0, "02000000"],
    ["PPP", 9, "ff03 0021"],
  ]) {
    test(`from ${name}`, () => {
      assert.deepEqual(readIp(writeCapture([{ time: 5, bytes: join(hex(before), packet, hex(after)) }], linkType)), [
        { time: 5, bytes: packet },
      ]);
    });
  }

  test("from big-endian pcap with nanoseconds", () => {
    const path = fileOf(
      hex("a1b23c4d 0002 0004 00000000 00000000 0000ffff 00000065"),
      u32(2),
      u32(3000),
      u32(60),
      u32(60),
      packet,
    );
    assert.deepEqual(readIp(path), [{ time: 2000003, bytes: packet }]);
  });

  test("from pcapng with two interfaces, a time resolution, a comment and a simple packet", () => {
    assert.deepEqual(
      readIp(fileOf(PCAPNG)),
      [0, 1].map(() => ({ time: 1500000, bytes: packet })),
    );
  });

  test("from gzip, also in several members and with padding after them", () => {
    const plain = readFileSync(sample("download-v4"));
    const members = [plain.subarray(0, 70001), plain.subarray(70001)].map((part) => gzipSync(part));
    for (const path of [fileOf(gzipSync(plain)), fileOf(...members, Buffer.alloc(512))]) {
      assert.deepEqual(readIp(path), readIp(sample("download-v4")));
    }
  });

  test("from gzip that is cut off, with a warning, and not from gzip that is damaged", () => {
    const packed = gzipSync(readFileSync(sample("voice-v4")));
    const cut = new Capture(fileOf(packed.subarray(0, packed.length >> 1)));
    const packets = [...cut.ipPackets(1500)];
    assert.ok(packets.length > 500);
    assert.deepEqual(packets, readIp(sample("voice-v4")).slice(0, packets.length));
    assert.match(cut.warnings[0], /cut off/);
    packed[packed.length - 5] ^= 1;
    assert.throws(() => readIp(fileOf(packed)), /damaged gzip data/);
  });

  test("from standard input", () => {
    const input = gzipSync(readFileSync(sample("coap-v6")));
    const { stdout } = spawnSync(process.execPath, [BIN, "loopback", "-", "--json"], { input });
    assert.deepEqual(JSON.parse(stdout), thinlink("loopback", sample("coap-v6"), "--json").json);
  });

  test("up to where it is cut off, with a warning", () => {
    const { status, stderr, json } = thinlink(
      "loopback",
      fileOf(readFileSync(writeCapture(call(3))).subarray(0, -7)),
      "--json",
    );
    assert.deepEqual([status, json.packets.delivered], [0, 2]);
    assert.match(stderr, /cut off/);
  });

  test("past frames that are not IP, cut short or over the MTU, which are counted", () => {
    const ethernet = (type, bytes) => ({ time: 0, bytes: join(Buffer.alloc(12), u16(type), bytes) });
    const frames = [
      ethernet(0x0806, Buffer.alloc(28)),
      ethernet(0x0800, packet.subarray(0, 40)),
      ethernet(0x0800, callPacket(0, { size: 2000 })),
      ethernet(0x0800, packet),
    ];
    const path = writeCapture(frames, 1);
    const { json, stderr } = thinlink("loopback", path, "--json");
    assert.deepEqual([json.packets.skipped, json.skipped], [3, { notIp: 1, truncated: 1, tooLong: 1 }]);
    assert.match(stderr, /--mru/);
    assert.equal(thinlink("loopback", path, "--mru", 2100, "--json").json.packets.delivered, 2);
  });

  test("or refused by name, however it is damaged", () => {
    const originals = [PCAPNG, readFileSync(writeCapture(call(3)))];
    const property = fc.property(fc.noBias(fc.nat()), (seed) => {
      const dice = new Dice(seed);
      try {
        assert.ok([...new Capture(fileOf(dice.damage(dice.pick(...originals)))).ipPackets(1500)].length > 0);
      } catch (error) {
        assert.ok(error instanceof InputError, error);
      }
    });
    fc.assert(property, seeded(300));
  });
});

describe("bad input gets one line and exit 2", () => {
  const header = readFileSync(sample("coap-v6")).subarray(0, 24);
  const good = sample("coap-v6");
  const own = writeCapture(call(2));
  for (const [name, cause, ...args] of [
    ["a missing file", /no such file/, "loopback", scratch()],
    ["a folder", /is a folder/, "loopback", dirname(scratch())],
    ["an empty file", /is empty/, "compress", fileOf(), scratch()],
    ["a foreign file", /not a pcap or pcapng/, "decompress", fileOf(Buffer.from("hello, world")), scratch()],
    ["a foreign file for bench", /not a pcap or pcapng/, "bench", fileOf(1, 2), "--board", "mps2-an386"],
    ["a capture without packets", /holds no IP packets/, "loopback", fileOf(header)],
    ["a capture that is not ROHC", /holds no ROHC packets/, "decompress", good, scratch()],
    ["a length past the limit", /claims 2139062143 bytes/, "loopback", fileOf(header, Buffer.alloc(16, 0x7f))],
    ["an output that is the input", /already reads or writes/, "compress", own, own],
    ["an output in a missing folder", /no such file or folder/, "loopback", good, "--out", `${scratch()}/out.pcap`],
    ["an unknown scheme", /Allowed choices are none, vj, rohc/, "loopback", good, "--compress", "zip"],
    [
      "a scheme that the preset lacks",
      /leaves this feature out/,
      "loopback",
      good,
      "--compress",
      "rohc",
      "--preset",
      "tiny",
    ],
    ["a loss above 1", /from 0 to 1/, "loopback", good, "--loss", "2"],
    ["a setting out of range", /rohcRepeats 99.*out of range/, "compress", good, scratch(), "--set", "rohcRepeats=99"],
    ["an unknown preset", /tiny, voice/, "build", "--preset", "huge", "--out", scratch()],
    ["a capture packed with zstd", /compressed with zstd/, "loopback", fileOf(hex("28b52ffd 00"))],
    ["a gateway without a port", /needs --port/, "gateway"],
    ["a gateway's address without its peer", /two IPv4 addresses/, "gateway", "--port", "p", "--address", "10.0.0.1"],
    ["an empty secrets file", /no KEY = VALUE line/, "gateway", "--port", "p", "--secrets", fileOf()],
    ["a gateway's preset without a serial line", /whole frames/, "gateway", "--port", "p", "--preset", "lowpan"],
    ["a simulated loss on a gateway", /belongs to the simulated line/, "gateway", "--port", "p", "--loss", "1%"],
    ["a mistyped command", /Did you mean loopback/, "lopback"],
  ]) {
    test(name, () => {
      const { status, stdout, stderr } = thinlink(...args);
      assert.deepEqual([status, stdout], [2, ""]);
      assert.match(stderr, /^thinlink: [^\n]+\n$/);
      assert.match(stderr, cause);
    });
  }

  test("and leaves no output behind", () => {
    const out = scratch("unfinished.pcap");
    assert.equal(thinlink("compress", fileOf(readFileSync(good), Buffer.alloc(16, 0x7f)), out).status, 2);
    assert.deepEqual(
      readdirSync(dirname(out)).filter((name) => name.includes("unfinished")),
      [],
    );
  });

  test("nor does a run that is killed", async () => {
    const out = scratch("killed.pcap");
    const child = spawn(process.execPath, [BIN, "compress", "-", out]);
    // It is more than a pipe holds, so the job is under way once the write is done.
    const input = readFileSync(writeCapture(call(20000)));
    await new Promise((resolve) => child.stdin.write(input, resolve));
    child.kill("SIGKILL");
    await once(child, "close");
    assert.ok(!readdirSync(dirname(out)).some((name) => name.includes("killed")));
  });

  test("an output may not be the file on standard input", () => {
    const input = openSync(own);
    const { status } = spawnSync(process.execPath, [BIN, "compress", "-", own], { stdio: [input] });
    closeSync(input);
    assert.deepEqual([status, readIp(own).length], [2, 2]);
  });
});

describe("compress and decompress", () => {
  test("take at least 10% fewer header bytes for voice than rohc-lib's 5.17 and 5.29", () => {
    for (const [name, peer] of [
      ["voice-v4", 5.17],
      ["voice-v6", 5.29],
    ]) {
      const { json } = thinlink("compress", sample(name), scratch(), "--json");
      assert.equal(json.bytes.ip - json.headerBytes.plain, 30188);
      assert.ok(json.headerBytes.compressed / json.packets.read <= 0.9 * peer);
    }
  });

  test("keep packets and timestamps, with large CIDs and with segments", () => {
    for (const [both, only] of [
      [["--large-cid"], ["--rtp-port", 5004, 6000]],
      [[], ["--set", "rohcMrru=2000", "--set", "rohcPacketSizes=32,200"]],
    ]) {
      const [stream, restored] = [scratch(), scratch()];
      assert.equal(thinlink("compress", sample("call-with-upload"), stream, ...both, ...only).status, 0);
      assert.equal(thinlink("decompress", stream, restored, ...both).status, 0);
      assert.deepEqual(readIp(restored), readIp(sample("call-with-upload")));
    }
  });

  test("count and pass over what cannot be decoded", () => {
    const frames = ["", "e5 00 11", "fd 09 00"].map((bytes) => ({
      time: 0,
      bytes: join(Buffer.alloc(12), u16(0x22f1), hex(bytes)),
    }));
    const { status, json } = thinlink("decompress", writeCapture(frames, 1), scratch(), "--json");
    assert.deepEqual(
      [status, json.packets.refused, json.drops],
      [0, 3, { rohcMalformed: 1, rohcNoContext: 1, rohcProfile: 1 }],
    );
  });
});
