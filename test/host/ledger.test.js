import assert from "node:assert/strict";
import { test } from "node:test";
import { IpPacket } from "../../dist/host/ip/packet.js";
import { Ledger, MOST_FLOWS } from "../../dist/host/sim/ledger.js";
import { callPacket, ipv4, tcp } from "../support/packets.js";

function ledgerOf(packets, mayBeStale = false) {
  const ledger = new Ledger(mayBeStale);
  for (const packet of packets) ledger.expect(ledger.enter(0, new IpPacket(packet), 0));
  return { ledger, deliver: (bytes, from = 0) => ledger.settle({ from, bytes, lineBytes: 1 }, 1000) };
}

test("a packet with one bit changed, a duplicate and one from the wrong side are wrong", () => {
  const { ledger, deliver } = ledgerOf([callPacket(0), callPacket(1)]);
  deliver(callPacket(0).fill(1, 59));
  deliver(callPacket(0));
  deliver(callPacket(0));
  deliver(callPacket(1), 1);
  assert.deepEqual([ledger.wrong, ledger.close()[0].packets], [3, { sent: 2, delivered: 1, lost: 1 }]);
});

test("a bad TCP checksum excuses a packet only where VJ can be stale", () => {
  const segment = (seq) => ipv4({}, tcp({ seq })).build();
  for (const mayBeStale of [true, false]) {
    const { ledger, deliver } = ledgerOf([segment(1)], mayBeStale);
    deliver(segment(1).fill(9, 24, 25));
    deliver(segment(2));
    assert.deepEqual([ledger.failedTcpChecksum, ledger.wrong], mayBeStale ? [1, 1] : [0, 2]);
  }
});

test("flows past the limit are reported as one", () => {
  const { ledger } = ledgerOf(Array.from({ length: MOST_FLOWS + 50 }, (_, from) => callPacket(0, { from })));
  assert.deepEqual([ledger.close().length, ledger.close()[0].packets.sent], [MOST_FLOWS + 1, 50]);
});
