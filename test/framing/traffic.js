import assert from "node:assert/strict";
import { Result } from "../../dist/host/index.js";
import { ipv4, udp } from "../support/packets.js";

/** A UDP packet that nothing marks as urgent, with this payload or this many bytes of it. */
export function datagram(payload, { tos = 0, id = 0, from = 40000, to = 9 } = {}) {
  const bytes = typeof payload === "number" ? Buffer.alloc(payload, 0x41 + (id % 26)) : payload;
  return ipv4({ tos, id }, udp({ from, to }, bytes)).build();
}

export function send(end, packet, trafficClass) {
  assert.equal(end.send(packet, trafficClass), Result.Ok);
  return packet;
}

export function drops(end) {
  return Object.fromEntries(Object.entries(end.counters()).filter(([name, n]) => name.startsWith("drop") && n > 0));
}
