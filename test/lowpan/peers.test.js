import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { existsSync } from "node:fs";
import { join } from "node:path";
import { before, describe, test } from "node:test";
import { LinkType } from "../../dist/host/capture/link-layers.js";
import { ROOT, readIp, sample, scratch, tshark, writeCapture } from "../support/files.js";
import { needs, needsProgram } from "../support/needs.js";
import { hex, hexOf } from "../support/packets.js";
import { ADDRESSED, CONTEXTS, EVERY_MODE, FIELDS, ROUTED, SIZED } from "./corpus.js";
import { frame, Node, withFcs } from "./radio.js";

const RECORDED = ["coap-v6", "mqtt-v6", "voice-v6"].flatMap((name) =>
  readIp(sample(name))
    .slice(0, 100)
    .map(({ bytes }) => bytes),
);

describe("tshark", needsProgram("tshark", "tshark"), () => {
  const preferences = Object.entries(CONTEXTS).flatMap(([index, prefix]) => [
    "-o",
    `6lowpan.context${index}:${prefix}`,
  ]);

  /** The longest packet that it rebuilds from each frame that completes one. */
  function rebuilt(frames) {
    const records = frames.map((bytes, index) => ({ time: 1e15 + index, bytes }));
    const path = writeCapture(records, LinkType.Ieee802154);
    const options = ["--disable-protocol", "zbee_nwk", "--disable-protocol", "lwm", ...preferences];
    const dump = tshark(...options, "-r", path, "-Y", "ipv6 && wpan.fcs_ok == 1", "-x").join("\n");
    return dump
      .split(/^Frame \(.*$/m)
      .slice(1)
      .map((text) => {
        const sources = text.split(/^(?:Decompressed|Reassembled) 6LoWPAN.*$/m).slice(1);
        const packets = sources.map((source) => source.replace(/^\w{4} {2}(.{47}).*$/gm, "$1").replace(/\s/g, ""));
        return packets.sort((a, b) => b.length - a.length)[0];
      });
  }

  test("rebuilds our packets in every address mode", () => {
    const packets = [...EVERY_MODE, ...RECORDED];
    const senders = [{}, ROUTED, { ...ROUTED, meshHops: 20 }].map(
      (settings) => new Node({ lowpanContexts: CONTEXTS, radioFcs: 1, ...settings }),
    );
    const frames = senders.flatMap((sender) => packets.flatMap((packet) => sender.frames(packet)));
    const theirs = rebuilt(frames);
    const ours = senders.flatMap(() => packets.map(hexOf));
    assert.deepEqual(ours.filter((packet, index) => packet !== theirs[index]).slice(0, 5), []);

    // With short addresses and no mesh header, LOWPAN_IPHC starts at the tenth byte.
    const router = new Node({ lowpanContexts: CONTEXTS, shortAddress: 1, nextHopShort: 1, radioFcs: 1 });
    const direct = ADDRESSED.flatMap((packet) => router.frames(packet));
    const modes = direct.filter((each) => each[1] === 0x98).map((each) => each[10]);
    assert.deepEqual(rebuilt(direct), ADDRESSED.map(hexOf));
    assert.equal(new Set(modes.map((mode) => (mode >> 4) & 7)).size, 8);
    assert.deepEqual(new Set(modes.map((mode) => mode & 15)), new Set([0, 3, 5, 6, 7, 8, 9, 10, 11, 12]));
  });

  test("reads HC1 as we do", () => {
    const frames = ["42fb e0 40 12 abcd 6869", "42f3 60 09 b812345 1633 2 abcd 01", "42f0 40 b8123453b0 09"].map(
      (text) => withFcs(frame(hex(text))),
    );
    assert.deepEqual(new Node({ radioFcs: 1 }).hear(...frames).map(hexOf), rebuilt(frames));
  });
});

const needsLwip = {
  ...needsProgram("cc", "gcc"),
  ...needs(existsSync("/usr/include/lwip/netif/lowpan6.h"), "needs lwIP: apt-get install liblwip-dev"),
};

describe("lwIP", needsLwip, () => {
  const program = scratch("lwip-node");
  const lowpanContexts = { 0: "2001:db8::/64", 1: "2001:db8:1::/64" };
  // lwIP 2.1 does not move ECN in front of the DSCP, as RFC 6282 section 3.2.1 has it.
  const packets = [...ADDRESSED, ...FIELDS, ...SIZED, ...RECORDED].filter((packet) => /^600/.test(hexOf(packet)));

  function through(direction, items) {
    const input = items.map((item) => `${hexOf(item)}\n`).join("");
    return execFileSync(program, [direction], { input, encoding: "utf8" }).trim().split("\n").map(hex);
  }

  before(() =>
    execFileSync("cc", [join(ROOT, "test/lowpan/lwip-node.c"), "-I/usr/include/lwip", "-llwip", "-o", program]),
  );

  function check(got, sent) {
    assert.ok(sent.length > 1000);
    assert.deepEqual(
      sent
        .filter((packet, index) => !got[index]?.equals(packet))
        .slice(0, 5)
        .map(hexOf),
      [],
    );
  }

  test("makes frames that we decode", () => {
    // lwIP 2.1 takes all of fe80::/10 for fe80::/64, and finds :: in a context that is not set.
    const sent = packets.filter((packet) => !/^.{16}(0{32}|(.{32})?fe80000000000001)/.test(hexOf(packet)));
    check(new Node({ lowpanContexts, radioFcs: 1 }).hear(...through("send", sent)), sent);
  });

  test("decodes our frames", () => {
    // lwIP 2.1 refuses a short source address, and a group that needs a context.
    const sent = packets.filter((packet) => !/^.{48}ff3e/.test(hexOf(packet)));
    const node = new Node({ lowpanContexts, extendedAddressHigh: 0x00124b00, extendedAddressLow: 0x01020304 });
    const frames = sent.flatMap((packet) => node.frames(packet));
    check(through("receive", frames), sent);
  });
});
