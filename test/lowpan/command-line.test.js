import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { describe, test } from "node:test";
import { LinkType } from "../../dist/host/capture/link-layers.js";
import { Carrier, compressCapture, decompressCapture, loadCore, loopback } from "../../dist/host/index.js";
import { readIp, sample, scratch, thinlink, writeCapture } from "../support/files.js";
import { needsCortexM } from "../support/needs.js";
import { callPacket, crc, hex, join, udp } from "../support/packets.js";
import { counting, fragment, frame, ip6, Node, withFcs } from "./radio.js";

const CONTEXT = ["--context", "0=2001:db8::/64"];
const SAMPLES = ["coap-v6", "mqtt-v6", "voice-v6"];
const timed = (items) => items.map((bytes, index) => ({ time: 1e15 + index * 200000, bytes }));
const sized = (size, first = 0) => ip6({}, udp({}, counting(size - 48, first))).build();
const linkTypeOf = (path) => readFileSync(path).readUInt32LE(20);

describe("loopback over 802.15.4", () => {
  const run = (path, settings, options) =>
    loopback(path, { ...options, settings: { carrier: Carrier.Ieee802154, ...settings } });

  for (const name of SAMPLES) {
    test(`delivers ${name} byte for byte, with and without TCPHC, in both presets`, async () => {
      for (const core of [undefined, await loadCore("lowpan")]) {
        for (const tcphc of [0, 1]) {
          const { packets, drops } = run(sample(name), { tcphc }, { core });
          assert.deepEqual([packets.delivered, packets.wrong, drops], [readIp(sample(name)).length, 0, {}]);
        }
      }
    });
  }

  test("delivers 1,280-byte packets whose fragments are reordered", () => {
    const path = writeCapture(timed(Array.from({ length: 30 }, (_, index) => sized(1280, index))));
    const { json } = thinlink("loopback", path, "--preset", "lowpan", "--reorder", "50%", "--json");
    assert.deepEqual(json.packets, { sent: 30, delivered: 30, lost: 0, wrong: 0, skipped: 0 });
  });

  test("with TCPHC delivers nothing wrong under loss, and loses little beyond the frames", () => {
    for (const seed of [1, 2, 3]) {
      const { packets } = run(sample("mqtt-v6"), { tcphc: 1 }, { line: { loss: 0.1, seed } });
      assert.equal(packets.wrong, 0);
      assert.ok(packets.delivered > 0.85 * packets.sent);
    }
  });

  test("passes through the emulated micro:bit in preset lowpan", needsCortexM(), () => {
    const path = writeCapture([...readIp(sample("mqtt-v6")).slice(0, 150), ...timed([sized(1280)])]);
    const { json } = thinlink(
      "loopback",
      path,
      "--board",
      "microbit",
      "--preset",
      "lowpan",
      "--tcphc",
      ...CONTEXT,
      "--json",
    );
    assert.deepEqual(json.packets, { sent: 151, delivered: 151, lost: 0, wrong: 0, skipped: 0 });
  });

  test("writes a trace that decompress reads", () => {
    const [trace, out] = [scratch(), scratch()];
    const options = ["--carrier", "802.15.4", "--tcphc", "--mesh-hops", 2, ...CONTEXT, "--trace", trace];
    assert.equal(thinlink("loopback", sample("mqtt-v6"), ...options).status, 0);
    assert.equal(thinlink("decompress", trace, out, ...CONTEXT, "--json").json.packets.written, 761);
  });

  test("counts IPv4 packets as skipped, with the reason", () => {
    const { status, json, stderr } = thinlink("loopback", sample("voice-v4"), "--compress", "lowpan", "--json");
    assert.deepEqual(
      [status, json.packets.sent, json.skipped],
      [0, 0, { ipVersion: readIp(sample("voice-v4")).length }],
    );
    assert.match(stderr, /IPv4, and 6LoWPAN carries only IPv6/);
  });
});

describe("compress and decompress", () => {
  for (const name of SAMPLES) {
    test(`restore ${name} with its timestamps`, () => {
      const [frames, out] = [scratch(), scratch()];
      const settings = { lowpanContexts: { 3: "2001:db8::" } };
      compressCapture(sample(name), frames, { scheme: "lowpan", settings: { ...settings, tcphc: 1 } });
      assert.deepEqual([decompressCapture(frames, out, { settings }).scheme, linkTypeOf(frames)], ["lowpan", 195]);
      assert.deepEqual(readIp(out), readIp(sample(name)));
    });
  }

  test("skip IPv4 and what is over the MTU, and leave the FCS out when asked", () => {
    const packet = ip6({}, udp({ from: 0xf0b0, to: 0xf0b1 }, [1])).build();
    const [source, frames, out] = [writeCapture(timed([callPacket(0), packet, sized(1500)])), scratch(), scratch()];
    const { json } = thinlink("compress", source, frames, "--compress", "lowpan", "--no-fcs", "--json");
    assert.deepEqual(json.skipped, { ipVersion: 1, tooLong: 1 });
    assert.deepEqual([json.headerBytes, linkTypeOf(frames)], [{ plain: 48, compressed: 6 }, 230]);
    thinlink("compress", source, frames, "--compress", "lowpan", "--mru", 1500);
    assert.match(thinlink("decompress", frames, out).stderr, /--mru/);
    assert.equal(thinlink("decompress", frames, out, "--mru", 1500, "--json").json.packets.written, 2);
  });

  const [plain] = new Node().frames(sized(60));
  for (const [name, linkType, bytes, ignoreFcs] of [
    ["a PHY header", LinkType.Ieee802154WithPhy, join(hex("00000000 a7"), plain.length + 2, withFcs(plain))],
    [
      "a TAP header",
      LinkType.Ieee802154Tap,
      join(hex("0000 1400 0300 0300 0b000000 0000 0100 01000000"), withFcs(plain)),
    ],
    ["a TAP header and no FCS", LinkType.Ieee802154Tap, join(hex("0000 0400"), plain)],
    ["signal strength for an FCS", LinkType.Ieee802154, join(plain, hex("d0ec")), true],
  ]) {
    test(`read frames with ${name}`, () => {
      const out = scratch();
      decompressCapture(writeCapture(timed([bytes]), linkType), out, { ignoreFcs });
      assert.deepEqual(readIp(out), timed([sized(60)]));
    });
  }

  test("account for every frame of a sniffer's capture", () => {
    const frames = [hex("0200 01"), fragment(sized(200), 80, 160), frame(hex("7a73 3b")), plain];
    const path = writeCapture(timed([...frames.map(withFcs), join(plain, 0, 0)]), LinkType.Ieee802154);
    const { json, stderr } = thinlink("decompress", path, scratch(), "--json");
    assert.deepEqual(json.packets, { read: 4, written: 1, refused: 3, skipped: 1 });
    assert.deepEqual(json.drops, { badFcs: 1, lowpanNoContext: 1, orphanFragment: 1 });
    assert.match(stderr, /--context/);
  });

  const compress = ["compress", sample("coap-v6"), scratch(), "--compress", "lowpan"];
  for (const [cause, ...args] of [
    [/from 0 to 15/, ...compress, "--context", "16=2001:db8::/64"],
    [/not an IPv6 prefix/, ...compress, "--context", "0=192.0.2.0/24"],
    [/from 1 to 128/, ...compress, "--context", "0=2001:db8::/129"],
    [/given twice/, ...compress, ...CONTEXT, ...CONTEXT],
    [/leaves out carrier 802.15.4/, ...compress, "--preset", "tiny"],
    [/--tcphc needs --compress lowpan/, ...compress.slice(0, 3), "--tcphc"],
    [/needs --carrier 802.15.4/, "loopback", sample("coap-v6"), "--tcphc"],
  ]) {
    test(`refuse with ${cause}`, () => {
      const { status, stderr } = thinlink(...args);
      assert.equal(status, 2);
      assert.match(stderr, cause);
    });
  }
});

test("decompress --large-cid takes the highest CID", () => {
  // An IR packet of the uncompressed profile, with the two-octet CID 16383 and its CRC.
  const start = hex("fc bfff 00");
  const ethernet = hex("020000000002 020000000001 22f1");
  const path = writeCapture(timed([join(ethernet, start, crc(0xe0, 0xff, start), sized(60))]), LinkType.Ethernet);
  assert.equal(thinlink("decompress", path, scratch(), "--large-cid", "--json").json.packets.written, 1);
});
