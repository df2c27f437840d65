import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { describe, test } from "node:test";
import { breakEvenLoss, inferDescription, parseDescriptions } from "../../dist/host/index.js";
import { ROOT, readIp, SAMPLES, sample, scratch, thinlink, writeCapture } from "../support/files.js";
import { ipv4, join, raw, u16, u32, udp } from "../support/packets.js";
import { Dice } from "../support/random.js";
import { coreOf, Link } from "./support.js";

const captureOf = (packets) => writeCapture(packets.map((bytes, n) => ({ time: 1e15 + n * 1e5, bytes })));

/** A made-up sensor protocol: a magic number, a length, a counter, a clock, a slow reading, a byte offset and data. */
function telemetry(seed, count) {
  const dice = new Dice(seed);
  let [reading, offset] = [0x1280, dice.below(1000)];
  return Array.from({ length: count }, (_, n) => {
    const data = dice.bytes(4 + dice.below(20));
    const header = join(
      u32(0x54454c45),
      u16(data.length),
      u16(seed * 77 + n),
      u32(seed + 100000 * n),
      u32(offset),
      u16(reading),
    );
    reading += dice.chance(0.1) ? dice.pick(-1, 1) : 0;
    offset += data.length;
    return ipv4({ id: n }, udp({ to: 7000 }, join(header, data))).build();
  });
}

describe("a draft", async () => {
  const dice = new Dice(1);
  const noise = captureOf(
    Array.from({ length: 50 }, () => ipv4({ options: [1, 1, 1, 0] }, raw(200, dice.bytes(dice.below(90)))).build()),
  );
  const own = captureOf(telemetry(1, 300));
  const paths = [own, noise, ...["coap-v6", "mqtt-v4"].map(sample)];
  const drafts = paths.map((path, n) => inferDescription(path, { name: `D${n}`, id: 0x81 + 4 * n }).description);
  const manual = readFileSync(`${ROOT}docs/header-language.md`, "utf8").match(/^Version 1;[^`]*/m)[0];
  const core = await coreOf(drafts.join("") + manual);

  test("stands beside the manual's example, which takes a sensor's 36 bytes to 4", () => {
    const reading = (n) => ipv4({ id: n }, udp({ to: 7000 }, join(u32(7), u16(7), u16(n), 42))).build();
    const link = new Link(core, "Sensor");
    assert.deepEqual(
      [1, 2].map((n) => link.carry(reading(n)).bytes.length),
      [37, 5],
    );
  });

  test("finds the fields of a protocol that it has never seen", () => {
    assert.match(drafts[0], /fsize=16, +ptype=INFERRED, formula=\[length\]-46;/);
    assert.match(drafts[0], /byte34, +fsize=16, +ptype=DELTA, step=1,/);
    assert.match(drafts[0], /byte36, +fsize=32, +ptype=DELTA, step=100000,/);
    assert.match(drafts[0], /step=\[lastPayloadLength\]/);
  });

  test("serves another recording of the protocol", () => {
    const link = new Link(core, "D0");
    link.kinds(telemetry(2, 1000));
    assert.ok(link.counters.headerBytesOut < 6 * 1000, `${link.counters.headerBytesOut}`);
  });

  test("compresses most packets of its capture to less than half their header", () => {
    for (const [n, path] of paths.entries()) {
      const link = new Link(core, `D${n}`);
      const packets = readIp(path).map(({ bytes }) => bytes);
      link.kinds(packets);
      const { compressed, headerBytesIn, headerBytesOut } = link.counters;
      assert.ok(compressed > 0.9 * packets.length && headerBytesOut < headerBytesIn / 2, drafts[n]);
    }
  });

  test("is a valid description for every sample capture", () => {
    for (const capture of SAMPLES)
      assert.equal(parseDescriptions(inferDescription(sample(capture)).description).length, 1);
  });
});

describe("thinlink infer", () => {
  test("prints a draft, or writes it to a file", () => {
    const out = scratch("rtcp.sc");
    const flags = [sample("voice-v4"), "--flow", 2, "--name", "Rtcp", "--id", "0x4001"];
    assert.match(
      thinlink("infer", ...flags, "--out", out).stdout,
      /describes \d+ bytes of UDP .*:5005, learnt from 6 packets/,
    );
    assert.equal(thinlink("infer", ...flags).stdout, readFileSync(out, "utf8"));
    assert.match(readFileSync(out, "utf8"), /class Rtcp \{\n {2}Compressed_ID 0x4001;\n {2}UnCompressed_ID 0x4003;/);
  });

  test("names what it cannot do", () => {
    assert.throws(() => inferDescription(sample("voice-v4"), { flow: 3 }), /has only 2 flows of 4 or more packets/);
    assert.throws(() => inferDescription(captureOf(telemetry(1, 3))), /has no flow/);
    assert.throws(
      () => inferDescription(sample("voice-v4"), { id: 0x21 }),
      /0x0021 is not a protocol number that is free/,
    );
    assert.equal(thinlink("infer", sample("voice-v4"), "--name", "a b").status, 2);
  });
});

describe("the break-even loss rate", () => {
  const telnet = { savedBytes: 37, payloadBytes: 1, bitsPerSecond: 28800, roundTripMs: 200 };

  test("is the paper's 0.3% for telnet at 28.8 kbit/s, and more on a slower link", () => {
    assert.equal((100 * breakEvenLoss(telnet)).toFixed(1), "0.3");
    assert.ok(breakEvenLoss({ ...telnet, bitsPerSecond: 9600 }) > 3 * breakEvenLoss(telnet));
  });

  test("stays a share where the equation has no meaning", () => {
    assert.equal(breakEvenLoss({ ...telnet, savedBytes: -2 }), 0);
    assert.equal(breakEvenLoss({ ...telnet, payloadBytes: 0, roundTripMs: 0 }), 296 / 43200);
    assert.equal(breakEvenLoss({ ...telnet, bitsPerSecond: 40 }), 1);
  });
});
