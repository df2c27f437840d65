// Expected bytes are written from draft-berger-mpls-hdr-comp-00.
import assert from "node:assert/strict";
import { describe, test } from "node:test";
import { LinkType } from "../../dist/host/capture/link-layers.js";
import { LabelledPacket, Protocol } from "../../dist/host/index.js";
import { Flag, segment } from "../rohc-tcp/traffic.js";
import { readIp, sample, scratch, thinlink, writeCapture } from "../support/files.js";
import { call, callPacket, hex, hexOf, ipv4, join, raw } from "../support/packets.js";
import { Hop, labelled, M, MPLS, patched, stack } from "./support.js";

const bare = (n) => callPacket(n, { sum: "off" });
const tight = (text) => text.replaceAll(" ", "");

function after(count, make, settings) {
  const hop = new Hop(MPLS, settings);
  for (let n = 0; n < count; n++) hop.carry(make(n));
  return hop;
}

describe("MPLS/IP header compression", () => {
  test("takes MPLS/IP/UDP/RTP in 2 bytes, or 4 with checksums, however deep the stack", () => {
    for (const labels of [[16], [16, 17, 18], Array(16).fill(99)]) {
      assert.deepEqual(after(2, (n) => labelled(labels, bare(n))).header(labelled(labels, bare(2))), [M.Rtp8, "0003"]);
      const summed = (n) => labelled(labels, callPacket(n));
      assert.equal(after(2, summed).carry(summed(2)).bytes.length, 4 + 20);
    }
  });

  test("a full header has the N bit, in either CID size, until an EXP field changes", () => {
    const full = (exp, fields) => ({ protocol: M.Full, bytes: join(stack([16, exp]), patched(bare(exp), fields)) });
    const hop = new Hop(MPLS);
    assert.deepEqual(hop.carry(labelled([16], bare(0))), full(0, { 2: 0x4100, 24: 0x8001 }));
    assert.deepEqual(hop.carry(labelled([[16, 1]], bare(1))), full(1, { 2: 0x4200, 24: 0x0002 }));
    assert.deepEqual(new Hop(MPLS, { iphcLargeCids: 1 }).carry(labelled([16], bare(0))), full(0, { 2: 0xc181, 24: 0 }));
  });

  test("in EXP mode it names each entry that has ever changed, so that a loss hides no change", () => {
    const make = (n, top, bottom) => labelled([[16, top], 17, [18, bottom]], bare(n));
    const hop = after(3, (n) => make(n, 0, n));
    assert.deepEqual(hop.header(make(3, 0, 5)), [M.Rtp8, tight("00 04 2d")]);
    assert.deepEqual(hop.header(make(4, 3, 5)), [M.Rtp8, tight("00 05 03 2d")]);
    assert.deepEqual(hop.header(make(5, 3, 5)), [M.Rtp8, tight("00 06 03 2d")]);
  });

  test("keeps an EXP field that a peer sends only once", () => {
    const make = (n, exp) => labelled([16, [17, exp]], bare(n));
    const hop = after(3, (n) => make(n, n));
    hop.expect(M.Rtp8, join(hex("00 04 1e"), bare(3).subarray(40)), make(3, 6));
    hop.expect(M.Rtp8, join(hex("00 05 08"), bare(4).subarray(40)), make(4, 6));
    assert.deepEqual(hop.decompress({ protocol: M.Rtp8, bytes: hex("00 06 28") }), []);
  });

  test("TCP and ICMP have no second length field for the N bit, and so always an EXP field", () => {
    const make = (n) => labelled([[16, 5]], segment(n));
    assert.deepEqual(after(2, make).header(make(2), 10), [M.Tcp, `000f${hexOf(segment(2).subarray(36, 38))}0d`]);
    const ping = (id) => labelled([[16, 5]], ipv4({ id }, raw(1, Buffer.alloc(20))).build());
    assert.deepEqual(after(1, ping).header(ping(1)), [M.NonTcp, tight("00 01 0d 0001")]);
  });

  test("COMPRESSED_MPLS carries a FIN whole, and is refused by another stream's context", () => {
    const hop = after(2, (n) => labelled([16, 17], segment(n)));
    const fin = segment(2, { flags: Flag.Ack | Flag.Fin });
    assert.deepEqual(hop.carry(labelled([16, 17], fin)), { protocol: M.Mpls8, bytes: join(hex("00 08"), fin) });
    hop.expect(M.Mpls16, join(hex("0000 1b"), fin), labelled([16, [17, 3]], fin));
    assert.deepEqual(hop.decompress({ protocol: M.Mpls8, bytes: join(hex("00 08"), segment(2, { from: 9 })) }), []);
  });

  test("COMPRESSED_MPLS without its context brings CONTEXT_STATE, for the CID space of its packet", () => {
    const requestsAfter = (...parts) => {
      const hop = new Hop(MPLS);
      assert.deepEqual(hop.decompress({ protocol: M.Mpls8, bytes: join(...parts) }), []);
      return hop.feedBack();
    };
    assert.deepEqual(requestsAfter(hex("05 03 18"), segment(2)), [tight("03 01 05")]);
    assert.deepEqual(requestsAfter(5, bare(0)), [tight("01 01 05 80 00")]);
    assert.deepEqual(requestsAfter(hex("05 03 13")), []);
  });

  test("labelled and plain streams share the CIDs, and neither's packets use the other's context", () => {
    const hop = after(3, (n) => labelled([16], bare(n)));
    hop.carry(bare(0));
    assert.deepEqual(hop.header(bare(1)), [Protocol.CompressedRtp8, "012280a0"]);
    assert.deepEqual(hop.decompress({ protocol: Protocol.CompressedRtp8, bytes: hex("0004") }), []);
    assert.deepEqual(hop.decompress({ protocol: M.Rtp8, bytes: hex("0103") }), []);
  });

  test("a stack that is too deep or lies on something other than IP goes as it is, and arrives as labelled", () => {
    const hop = new Hop(MPLS);
    for (const packet of [labelled(Array(17).fill(0x45000), bare(0)), labelled([16], Buffer.alloc(40))]) {
      const compressed = hop.carry(packet);
      assert.equal(compressed.protocol, Protocol.Mpls);
      assert.ok(hop.receiver.decompress(compressed).packets[0] instanceof LabelledPacket);
    }
    assert.throws(() => hop.sender.compress(new LabelledPacket(40)), /not an IPv4 or IPv6 packet/);
  });
});

describe("labels on the command line", () => {
  const packets = call(100).map(({ time, bytes }, n) => ({ time, bytes, labels: stack(100, [200, n % 8]) }));
  const framed = (header, linkType) =>
    writeCapture(
      packets.map(({ time, bytes, labels }) => ({ time, bytes: join(hex(header), labels, bytes) })),
      linkType,
    );
  const ethernet = framed("020000000002 020000000001 8100 0005 8847", LinkType.Ethernet);

  test("a labelled capture keeps its stacks with --compress mpls, and loses them with a warning otherwise", () => {
    for (const path of [ethernet, framed("ff03 0281", LinkType.Ppp)]) {
      const { packets, bytes } = thinlink("loopback", path, "--compress", "mpls", "--json").json;
      assert.deepEqual([packets.delivered, packets.wrong, bytes.ip], [100, 0, 6800]);
      assert.ok(bytes.line < 3200);
    }
    const { json, stderr } = thinlink("loopback", ethernet, "--compress", "crtp", "--json");
    assert.deepEqual([json.packets.delivered, json.bytes.ip], [100, 6000]);
    assert.match(stderr, /took the MPLS labels off 100/);
  });

  test("--labels costs no full-sized packet its place, and --out has the IP packets", () => {
    const out = scratch();
    const path = sample("download-v4");
    const { status, json } = thinlink(
      "loopback",
      path,
      "--compress",
      "mpls",
      "--labels",
      "100,200:5",
      "--out",
      out,
      "--json",
    );
    const sorted = (file) =>
      readIp(file)
        .map(({ bytes }) => hexOf(bytes))
        .sort();
    assert.deepEqual([status, json.packets.skipped], [0, 0]);
    assert.deepEqual(sorted(out), sorted(path));
  });

  test("bad labels, and links that cannot carry any, are refused by name", () => {
    const refusals = [
      [["--labels", "1048576"], /a label is from 0 to 1048575/],
      [["--labels", "16;17"], /top first/],
      [["--labels", "16", "--framing", "slip"], /--labels cannot be used with --framing slip/],
      [["--labels", "16", "--carrier", "mpls-pw"], /--labels cannot be used with --carrier mpls-pw/],
      [["--labels", "16", "--preset", "tiny"], /the preset leaves out MPLS/],
    ];
    for (const [options, message] of refusals) {
      const { status, stderr } = thinlink("loopback", ethernet, ...options);
      assert.equal(status, 2);
      assert.match(stderr, message);
    }
  });
});
