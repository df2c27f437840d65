import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { describe, test } from "node:test";
import { compressCapture, loopback, Scheme } from "../../dist/host/index.js";
import { readIp, SAMPLES, sample, scratch, tshark } from "../support/files.js";
import { needsProgram } from "../support/needs.js";

const fields = (path, filter, ...names) =>
  tshark("-r", path, "-Y", filter, "-T", "fields", ...names.flatMap((name) => ["-e", name]));

function traceOf(name, settings) {
  const trace = scratch();
  loopback(sample(name), { trace, settings });
  return trace;
}

describe("tshark", needsProgram("tshark", "tshark"), () => {
  test("finds no malformed frame in any sample's trace", () => {
    const merged = scratch();
    const traces = SAMPLES.map((name) => traceOf(name));
    assert.equal(spawnSync("mergecap", ["-a", "-w", merged, ...traces]).status, 0);
    const rows = fields(merged, "ppp", "ppp.protocol", "_ws.malformed");
    assert.ok(rows.length > 9000);
    assert.deepEqual(
      rows.filter((row) => /malformed/i.test(row)),
      [],
    );
  });

  test("reads our ROHC and VJ options", () => {
    const [first] = fields(
      traceOf("mqtt-v4"),
      "ipcp && ppp.code == 2",
      "ipcp.opt.max_cid",
      "ipcp.opt.max_header",
      "ipcp.opt.max_slot_id",
    );
    // ROHC's option and ECRTP's each have a MAX_HEADER.
    assert.equal(first, "15\t168,168\t15");
  });

  test("rebuilds the original TCP headers from our VJ packets", () => {
    const names = [
      "ip.src",
      "ip.id",
      "tcp.seq_raw",
      "tcp.ack_raw",
      "tcp.flags",
      "tcp.window_size_value",
      "tcp.checksum",
    ];
    const trace = traceOf("keystrokes-v4-no-options", { schemes: Scheme.Vj });
    assert.ok(fields(trace, "ppp.protocol == 0x2d", "frame.number").length > 700);
    assert.deepEqual(
      fields(trace, "tcp", ...names).sort(),
      fields(sample("keystrokes-v4-no-options"), "tcp", ...names).sort(),
    );
  });

  for (const name of ["voice-v4", "voice-v4-jumping-id"]) {
    test(`reads the sequence numbers and checksums of ${name} in our ROHC packets`, () => {
      const stream = scratch();
      compressCapture(sample(name), stream);
      const source = readIp(sample(name));
      const rows = fields(
        stream,
        "rohc.comp.sn && rohc.udp_checksum",
        "frame.number",
        "rohc.comp.sn",
        "rohc.udp_checksum",
      ).map((row) => row.split("\t").map(Number));
      const calls = rows.filter(([number]) => source[number - 1].bytes.readUInt16BE(22) === 5004);
      assert.ok(
        calls.filter(([number, sn]) => (source[number - 1].bytes.readUInt16BE(30) & 15) === (sn & 15)).length > 1480,
      );
      assert.ok(calls.filter(([number, , sum]) => source[number - 1].bytes.readUInt16BE(26) === sum).length > 1480);
    });
  }

  for (const format of ["pcapng", "nsecpcap"]) {
    test(`a capture that editcap saved as ${format} reads the same`, () => {
      const converted = scratch();
      assert.equal(spawnSync("editcap", ["-F", format, sample("mqtt-v6"), converted]).status, 0);
      assert.deepEqual(readIp(converted), readIp(sample("mqtt-v6")));
    });
  }
});
