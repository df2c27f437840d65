import assert from "node:assert/strict";
import { describe, test } from "node:test";
import { loopback, Scheme } from "../../dist/host/index.js";
import { scratch, tshark, writeCapture } from "../support/files.js";
import { needsProgram } from "../support/needs.js";
import { call, ipv4, udp } from "../support/packets.js";

/** A call, with another UDP stream beside it. */
const capture = writeCapture(
  call(200).flatMap((packet, n) => [
    packet,
    { time: packet.time + 5000, bytes: ipv4({ id: n }, udp({ from: 3000, to: 3000 }, Buffer.alloc(9))).build() },
  ]),
);

/** Each frame of a loopback's trace, as an object with these fields. */
function dissect(options, ...names) {
  const trace = scratch();
  loopback(capture, { trace, ...options });
  const fields = ["ppp.protocol", "_ws.malformed", ...names];
  const rows = tshark("-r", trace, "-T", "fields", ...fields.flatMap((name) => ["-e", name]));
  const frames = rows.map((row) => Object.fromEntries(row.split("\t").map((value, index) => [fields[index], value])));
  assert.deepEqual(
    frames.filter((frame) => frame["_ws.malformed"]),
    [],
  );
  return (protocol, ...shown) =>
    frames
      .filter((frame) => Number(frame["ppp.protocol"]) === protocol)
      .map((frame) => shown.map((name) => frame[name]).join(" "));
}

describe("tshark", needsProgram("tshark", "tshark"), () => {
  for (const [iphcLargeCids, compressedUdp] of [
    [0, 0x67],
    [1, 0x2067],
  ]) {
    test(`dissects CRTP with ${8 << iphcLargeCids}-bit CIDs: its option, full headers, COMPRESSED_UDP and CONTEXT_STATE`, () => {
      const option = [
        "ipcp.opt.tcp_space",
        "ipcp.opt.non_tcp_space",
        "ipcp.opt.f_max_period",
        "ipcp.opt.max_header",
        "ipcp.opt.iphc.type",
      ];
      const crtp = ["crtp.cid", "crtp.gen", "crtp.seq"];
      const line = { loss: 0.02, seed: 3 };
      const rows = dissect(
        { settings: { schemes: Scheme.Crtp, iphcLargeCids }, line },
        ...option,
        ...crtp,
        "udp.dstport",
        "crtp.invalid",
      );
      assert.equal(rows(0x8021, ...option)[0], "15 15 256 168 1");
      assert.deepEqual(rows(0x61, ...crtp, "udp.dstport").slice(0, 2), ["0 1 1 5004", "1 1 1 3000"]);
      assert.deepEqual(rows(compressedUdp, "crtp.cid", "crtp.seq").slice(0, 2), ["1 2", "1 3"]);
      const [request] = rows(0x2065, "crtp.cid", "crtp.gen", "crtp.invalid");
      assert.match(request, /^[01] 1 (1|True)$/);
      assert.equal(rows(0x61, "crtp.cid", "crtp.gen")[2], `${request[0]} 2`);
    });
  }

  test("dissects IPHC's COMPRESSED_NON_TCP, and ECRTP's suboption and repeated full headers", () => {
    const names = ["crtp.cid", "crtp.gen", "crtp.ip-id"];
    assert.deepEqual(dissect({ settings: { schemes: Scheme.Iphc } }, ...names)(0x65, ...names).slice(0, 2), [
      "0 1 0x0065",
      "1 1 0x0001",
    ]);
    const rows = dissect({ settings: { schemes: Scheme.Ecrtp } }, "ipcp.opt.iphc.type", "crtp.cid", "crtp.seq");
    assert.equal(rows(0x8021, "ipcp.opt.iphc.type")[0], "2");
    assert.deepEqual(rows(0x61, "crtp.cid", "crtp.seq"), ["0 1", "1 1", "0 2", "1 2", "0 3", "1 3"]);
  });

  test("dissects MPLSCP and the stack that is pushed", () => {
    const labels = [{ label: 100 }, { label: 200, exp: 5 }];
    const names = ["mpls.label", "mpls.exp", "mpls.bottom", "udp.dstport"];
    const rows = dissect({ settings: { schemes: 0 }, labels }, "ppp.code", ...names);
    assert.deepEqual(rows(0x8281, "ppp.code"), ["1", "1", "2", "2"]);
    assert.equal(rows(0x281, ...names)[0], "100,200 0,5 0,1 5004");
  });
});
