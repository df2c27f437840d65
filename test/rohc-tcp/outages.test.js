import assert from "node:assert/strict";
import { test } from "node:test";
import { Counter, RohcMode } from "../../dist/host/index.js";
import { IpPacket } from "../../dist/host/ip/packet.js";
import { Channel } from "../support/codecs.js";
import { readIp, sample } from "../support/files.js";
import { segment } from "./traffic.js";

/** Drops `length` packets from the `start`th on in every 250. Feedback is back before the next packet. */
function withOutages(packets, start, length, rohcMode) {
  const channel = new Channel({ rohcMode });
  const tally = { delivered: 0, failedChecksum: 0, wrong: 0, longestRefusal: 0 };
  const refusals = new Map();
  packets.forEach(({ time, bytes }, index) => {
    const compressed = channel.compress(bytes, (time - (packets[index - 1]?.time ?? time)) / 1000);
    if (index % 250 >= start && index % 250 < start + length) return;
    const [packet] = channel.decompress(compressed);
    const source = bytes.toString("hex", 12, 24);
    refusals.set(source, packet ? 0 : (refusals.get(source) ?? 0) + 1);
    tally.longestRefusal = Math.max(tally.longestRefusal, refusals.get(source));
    if (packet) tally.delivered++;
    if (packet && !packet.equals(bytes)) tally.wrong++;
    if (packet && new IpPacket(packet).failsTcpChecksum) tally.failedChecksum++;
    channel.feedBack();
  });
  return { ...tally, repairs: channel.receiver.counter(Counter.RohcRepairs) };
}

for (const name of ["mqtt-v4", "mqtt-v6", "keystrokes-v4-no-options", "download-v4"]) {
  test(`after any outage of 20 to 100 packets of ${name}, every checksum is right and one NACK is enough`, () => {
    const packets = readIp(sample(name));
    for (let length = 20; length <= 100; length++) {
      const start = name === "download-v4" ? 60 : 100;
      const optimistic = withOutages(packets, start, length, RohcMode.Optimistic);
      assert.deepEqual([optimistic.failedChecksum, optimistic.longestRefusal <= 1], [0, true], `${length}`);
      assert.ok(optimistic.wrong <= 2, `${length}: ${optimistic.wrong} with a wrong IP-ID`);
      assert.equal(withOutages(packets, start, length, RohcMode.Unidirectional).failedChecksum, 0, `${length}`);
    }
  });
}

const steady = (change) => Array.from({ length: 250 }, (_, n) => ({ time: n * 20000, bytes: segment(n, change(n)) }));

test("an outage that wraps the MSN and a scaled sequence number alike is caught by the checksum", () => {
  for (let seq = 0; seq < 40; seq++) {
    const packets = steady((n) => ({ version: 6, seq: seq * 1001 + 10 * n }));
    const { delivered, wrong } = withOutages(packets, 100, 32, RohcMode.Unidirectional);
    assert.deepEqual({ delivered, wrong }, { delivered: 100, wrong: 0 });
  }
});

test("without feedback, a flow with a random or no IP-ID goes on at once", () => {
  const packets = steady((n) => ({ version: 6, seq: n * n }));
  assert.equal(withOutages(packets, 50, 50, RohcMode.Unidirectional).delivered, 200);
});

test("without feedback, a sequential IP-ID is found again from the CRCs", () => {
  for (const length of [4, 9, 20, 55, 100]) {
    const { wrong, repairs, longestRefusal } = withOutages(
      steady((n) => ({ seq: n * n })),
      20,
      length,
      RohcMode.Unidirectional,
    );
    assert.deepEqual([wrong, repairs, longestRefusal < 60], [0, 1, true], `${length}: ${longestRefusal}`);
  }
});
