import assert from "node:assert/strict";
import { describe, test } from "node:test";
import { Carrier, loopback, Scheme } from "../../dist/host/index.js";
import { readIp, SAMPLES, sample, scratch, thinlink, tshark } from "../support/files.js";
import { needsProgram } from "../support/needs.js";

const FOUR = ["Rohc", "Ecrtp", "Crtp", "Iphc"];

describe("every sample arrives byte for byte", () => {
  for (const [carrier, schemes] of [
    ["MplsPw", FOUR],
    ["L2tp", [...FOUR, "Vj", "Keyword"]],
    ["L2tphc", [...FOUR, "Vj", "Keyword"]],
  ]) {
    for (const scheme of schemes) {
      test(`on ${carrier} with ${scheme}`, () => {
        for (const name of SAMPLES) {
          const { packets, drops } = loopback(sample(name), {
            settings: { carrier: Carrier[carrier], schemes: Scheme[scheme] },
          });
          assert.deepEqual([packets.delivered, packets.wrong, drops], [packets.sent, 0, {}], name);
        }
      });
    }
  }

  test("with its labels, over L2TPHC", () => {
    const { status, json } = thinlink(
      "loopback",
      sample("voice-v4"),
      "--carrier",
      "l2tphc",
      "--compress",
      "mpls",
      "--labels",
      "100,200",
      "--json",
    );
    assert.deepEqual([status, json.packets.lost], [0, 0]);
    assert.ok(json.bytes.line < 46 * json.packets.sent);
  });
});

test("L2TP costs a packet 40 bytes, and L2TPHC 20", () => {
  const overheads = ["l2tp", "l2tphc"].map((carrier) => {
    const [{ bytes, packets }] = thinlink(
      "loopback",
      sample("voice-v4"),
      "--carrier",
      carrier,
      "--compress",
      "none",
      "--json",
    ).json.flows;
    return (bytes.line - bytes.ip) / packets.sent;
  });
  assert.deepEqual(overheads, [40, 20]);
});

describe("a pseudowire that reorders", () => {
  const run = (name, scheme, settings) =>
    loopback(sample(name), {
      settings: { carrier: Carrier.MplsPw, schemes: Scheme[scheme], ...settings },
      line: { baud: 1e6, delayMs: 20, reorder: 0.05, reorderDelayMs: 50 },
    });

  for (const scheme of ["Rohc", "Ecrtp", "Iphc"]) {
    test(`delivers nothing wrong with ${scheme}, and loses under 1%`, () => {
      for (const name of ["voice-v4", "voice-v4-jumping-id", "mqtt-v4"]) {
        const { packets } = run(name, scheme);
        assert.deepEqual([packets.wrong, packets.lost < packets.sent / 100], [0, true], `${name} lost ${packets.lost}`);
      }
    });
  }

  test("loses ROHC far less when it is told so", () => {
    const lost = (settings) => run("voice-v4-jumping-id", "Rohc", settings).packets.lost;
    assert.ok(5 * lost() < lost({ pathReorderMs: 0 }));
  });
});

describe("tshark", needsProgram("tshark", "tshark"), () => {
  function traced(...options) {
    const path = scratch();
    assert.equal(thinlink("loopback", sample("coap-v6"), "--trace", path, ...options).status, 0);
    return (filter, ...fields) =>
      tshark(
        "-r",
        path,
        "-o",
        "ip.check_checksum:TRUE",
        "-o",
        "udp.check_checksum:TRUE",
        "-o",
        "tcp.check_checksum:TRUE",
        "-Y",
        filter,
        "-T",
        "fields",
        ...fields.flatMap((name) => ["-e", name]),
      );
  }
  const FAULTY = '_ws.malformed || _ws.expert.severity >= "warning"';

  test("reads an authenticated L2TP tunnel, and every packet in it", () => {
    const read = traced("--carrier", "l2tp", "--compress", "none", "--auth", "chap");
    assert.deepEqual(read("l2tp.avp.message_type", "l2tp.avp.message_type"), ["1", "2", "3", "10", "11", "12"]);
    assert.deepEqual(
      read("l2tp.avp.chap_challenge_response", "l2tp.avp.chap_challenge_response"),
      Array(2).fill("00".repeat(16)),
    );
    assert.equal(read("l2tp && ipv6", "frame.number").length, readIp(sample("coap-v6")).length);
    assert.deepEqual(read(`!ipv6 && (${FAULTY})`, "frame.number"), []);
  });

  for (const [compress, type, parameter] of [
    ["rohc", "0x001a", "0x0d"],
    ["ecrtp", "0x001b", "0x0f"],
    ["iphc", "0x001c", "0x0f"],
    ["crtp", "0x001d", "0x0f"],
  ]) {
    test(`reads the LDP session and the labels of a pseudowire for ${compress}`, () => {
      const read = traced("--carrier", "mpls-pw", "--compress", compress);
      const fields = [
        "fec.pw.pwtype",
        "fec.pw.controlword",
        "fec.vc.intparam.id",
        "fec.vc.intparam.mtu",
        "generic.label",
      ];
      assert.deepEqual(
        read("ldp.msg.type == 0x400", ...fields.map((name) => `ldp.msg.tlv.${name}`)).sort(),
        [101, 104].map((label) => `${type}\t1\t0x01,${parameter}\t1500\t${label}`),
      );
      if (compress !== "rohc") return;
      // It warns of any targeted Hello that it has no GTSM flag, which is only for link Hellos.
      assert.deepEqual(read(`ldp && !ldp.gtsm_not_supported_basic_discovery && (${FAULTY})`, "frame.number"), []);
      assert.deepEqual([...new Set(read("mpls.bottom == 0", "mpls.label"))].sort(), ["1001,101", "1004,104"]);
    });
  }
});
