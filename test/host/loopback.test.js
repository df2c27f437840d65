import assert from "node:assert/strict";
import { describe, test } from "node:test";
import { loadCore, loopback, RohcMode, Scheme } from "../../dist/host/index.js";
import { readIp, SAMPLES, sample, scratch, thinlink, writeCapture } from "../support/files.js";
import { call, callPacket, hexOf } from "../support/packets.js";

const SETTINGS = {
  default: {},
  none: { schemes: 0 },
  vj: { schemes: Scheme.Vj },
  rohc: { schemes: Scheme.Rohc },
  "U-mode": { rohcMode: RohcMode.Unidirectional, rohcLargeCids: true },
  "R-mode": { rohcMode: RohcMode.Reliable },
};
const contentsOf = (path) =>
  readIp(path)
    .map(({ bytes }) => hexOf(bytes))
    .sort();

describe("on a clean line", () => {
  for (const name of SAMPLES) {
    test(`${name} arrives byte for byte under every compressor and preset`, async () => {
      const cores = await Promise.all(["tiny", "voice"].map(loadCore));
      for (const options of [
        ...Object.values(SETTINGS).map((settings) => ({ settings })),
        ...cores.map((core) => ({ core })),
      ]) {
        const out = scratch();
        const { packets, drops } = loopback(sample(name), { ...options, out });
        assert.deepEqual([packets.lost, packets.wrong, packets.skipped, drops], [0, 0, 0, {}], JSON.stringify(options));
        assert.deepEqual(contentsOf(out), contentsOf(sample(name)));
      }
    });
  }

  test("voice takes at most half of lwIP's line bytes, and keystrokes with VJ no more than lwIP's", () => {
    assert.ok(thinlink("loopback", sample("voice-v4"), "--json").json.bytes.line <= 96728 / 2);
    assert.ok(
      thinlink("loopback", sample("keystrokes-v4-no-options"), "--compress", "vj", "--json").json.bytes.line <= 6220,
    );
  });

  test("a packet's delay is its time on the line plus the line's own", () => {
    const out = scratch();
    const source = call(1, () => ({ size: 56 })).concat({ time: 1e15 + 5e6, bytes: callPacket(1, { size: 56 }) });
    const { flows } = loopback(writeCapture(source), {
      out,
      settings: SETTINGS.none,
      line: { baud: 10000, delayMs: 30 },
    });
    // 96 bytes of IP, the protocol, the FCS and two flags, at a millisecond each.
    assert.deepEqual([flows[0].delayMs.max, readIp(out)[1].time - source[1].time], [131, 131000]);
  });

  test("a capture that outruns a slow line loses nothing", () => {
    const { packets, link } = loopback(sample("download-v4"), { line: { baud: 1200, delayMs: 2000 } });
    assert.deepEqual([packets.delivered, link.restarts], [176, 0]);
  });

  test("timestamps that step back or leap years do no harm", () => {
    const packets = call(30).map((packet, n) => ({
      ...packet,
      time: packet.time + [0, -5e6, 3e14][Math.floor(n / 10)],
    }));
    assert.equal(loopback(writeCapture(packets)).packets.delivered, 30);
  });
});

describe("on a bad line", () => {
  for (const line of [{ loss: 0.02 }, { ber: 1e-5 }]) {
    test(`with ${JSON.stringify(line)} the link stays up, and ROHC loses only the frames that were hit`, () => {
      for (const name of SAMPLES) {
        const { packets, link, drops } = loopback(sample(name), { line, settings: SETTINGS.rohc });
        assert.deepEqual([link.up, link.restarts, packets.wrong], [true, 0, 0], name);
        assert.deepEqual(
          Object.keys(drops).filter((reason) => reason.startsWith("rohc")),
          [],
          name,
        );
        assert.ok(packets.delivered > 0.8 * packets.sent, name);
      }
    });
  }

  test("the loss rate is the one asked for, and the seed decides which frames", () => {
    const run = (seed) => loopback(sample("voice-v4"), { line: { loss: 0.1, seed } });
    assert.deepEqual(run(1), run(1));
    assert.ok(new Set([1, 2, 3, 4].map((seed) => run(seed).packets.lost)).size > 1);
    assert.ok(Math.abs(run(1).packets.lost - 150) < 40);
  });

  test("VJ's packets after a loss count as lost, with the reason", () => {
    const { status, stdout } = thinlink(
      "loopback",
      sample("keystrokes-v4-no-options"),
      "--compress",
      "vj",
      "--loss",
      "2%",
    );
    assert.equal(status, 0);
    assert.match(stdout, / 0 wrong[\s\S]*bad TCP checksum/);
  });

  test("a line that loses everything ends with a message and exit 1", () => {
    const { status, stdout } = thinlink("loopback", sample("coap-v6"), "--loss", "1");
    assert.equal(status, 1);
    assert.match(stdout, /0 of 500 packets[\s\S]*did not come up/);
  });
});

test("the table has a row for each flow, and the JSON its fixed keys", () => {
  const { status, stdout, stderr } = thinlink("loopback", sample("call-with-upload"));
  assert.deepEqual([status, stderr], [0, ""]);
  assert.match(stdout, /^UDP 192\.0\.2\.1:39596 > 192\.0\.2\.101:5004 +1,501 +0 +90,060 /m);
  const { json } = thinlink("loopback", sample("call-with-upload"), "--json");
  assert.deepEqual(
    [json.packets, json.bytes.ip, json.flows.length],
    [{ sent: 1553, delivered: 1553, lost: 0, wrong: 0, skipped: 0 }, 121764, 4],
  );
});
