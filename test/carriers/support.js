// Peers that tests play, with messages built from the RFCs and no code of the core's.
import assert from "node:assert/strict";
import { Endpoint, FramePath, Status } from "../../dist/host/index.js";
import { join, u16, u32 } from "../support/packets.js";

export const PEER = 0x0a000001;
export const STRANGER = 0x0a000002;

export function started(settings, options = {}) {
  const end = new Endpoint({ seed: 1, settings, ...options });
  end.tick(0);
  end.open();
  end.lineUp();
  return end;
}

export function drain(end) {
  const frames = [];
  for (let frame = end.transmitFrame(); frame; frame = end.transmitFrame())
    frames.push({ path: frame.path, bytes: Buffer.from(frame.bytes) });
  return frames;
}

export const give = (end, bytes, path = FramePath.Main, source = PEER) => end.receiveFrame({ path, bytes, source });

/** Passes frames between two ends until both are silent. Returns them, each with the packets that it brought. */
export function converse(ends, passes = () => true) {
  const log = [];
  for (let before = -1; before !== log.length; ) {
    before = log.length;
    for (const from of [0, 1]) {
      for (const frame of drain(ends[from])) {
        const packets = passes(frame, from) ? give(ends[1 - from], frame.bytes, frame.path).packets : [];
        log.push({ from, ...frame, packets: packets.map((packet) => Buffer.from(packet)) });
      }
    }
    assert.ok(log.length < 1000, "the two ends never fall silent");
  }
  return log;
}

export const isUp = (end) => end.status(Status.Ipv4Open) === 1;

/** Sends a packet from the first end, checks that it arrives, and returns its frame. */
export function carried(ends, packet) {
  assert.equal(ends[0].send(packet), 0);
  const frames = converse(ends).filter(({ packets }) => packets.length > 0);
  assert.deepEqual(
    frames.flatMap(({ packets }) => packets),
    [Buffer.from(packet)],
  );
  return frames[0];
}

// RFC 2661.
export const Type = { sccrq: 1, sccrp: 2, scccn: 3, stop: 4, hello: 6, ocrq: 7, icrq: 10, icrp: 11, iccn: 12, cdn: 14 };

export function avp(attribute, value = [], { bits = 0x8000, vendor = 0 } = {}) {
  const bytes = Buffer.from(value);
  return join(u16(bits | (6 + bytes.length)), u16(vendor), u16(attribute), bytes);
}

export function control({ tunnel = 0, session = 0, ns = 0, nr = 0 }, type, ...avps) {
  const body = type === undefined ? Buffer.alloc(0) : join(avp(0, u16(type)), ...avps);
  return join(u16(0xc802), u16(12 + body.length), u16(tunnel), u16(session), u16(ns), u16(nr), body);
}

/** The control messages among some frames. A ZLB has no type. */
export function controlsIn(frames) {
  return frames
    .filter(({ path, bytes }) => path === FramePath.Main && bytes[0] & 0x80)
    .map(({ bytes }) => {
      const avps = new Map();
      for (let at = 12; at < bytes.length; at += bytes.readUInt16BE(at) & 0x3ff)
        avps.set(bytes.readUInt16BE(at + 4), bytes.subarray(at + 6, at + (bytes.readUInt16BE(at) & 0x3ff)));
      const [tunnel, session, ns, nr] = [4, 6, 8, 10].map((at) => bytes.readUInt16BE(at));
      return { tunnel, session, ns, nr, avps, bytes, type: avps.get(0)?.readUInt16BE() };
    });
}

// RFC 5036 and RFC 4447.
export const Ldp = { notification: 1, mapping: 0x400, request: 0x401, withdraw: 0x402, release: 0x403 };
export const tlv = (type, ...parts) => join(u16(type), u16(join(...parts).length), ...parts);
export const ldp = (type, ...tlvs) => tlv(type, u32(77), ...tlvs);
export const parameter = (type, value) => join(Buffer.of(type, 2 + value.length), value);

export function pwFec({ type = 0x1a, cBit = 1, group = 0, id = 1 }, ...parameters) {
  const info = id === 0 ? Buffer.alloc(0) : join(u32(id), ...parameters);
  return tlv(0x100, Buffer.of(0x80), u16((cBit << 15) | type), Buffer.of(info.length), u32(group), info);
}

/** The LDP messages among some frames, each with its TLVs by type. */
export function ldpIn(frames) {
  return frames
    .filter(({ path }) => path === FramePath.Signalling)
    .map(({ bytes }) => {
      const tlvs = new Map();
      for (let at = 8; at < bytes.length; at += 4 + bytes.readUInt16BE(at + 2))
        tlvs.set(bytes.readUInt16BE(at), bytes.subarray(at, at + 4 + bytes.readUInt16BE(at + 2)));
      return { type: bytes.readUInt16BE(0), tlvs };
    });
}
