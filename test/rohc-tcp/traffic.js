// TCP flows to test with: a steady one, and ones whose every header field changes now and then.
import { ah, extension, gre, ipv4, ipv6, join, minimal, tcp, u16, u32 } from "../support/packets.js";

export const Flag = { Fin: 0x01, Syn: 0x02, Rst: 0x04, Psh: 0x08, Ack: 0x10, Urg: 0x20, Ece: 0x40, Cwr: 0x80 };

export const timestamp = (value, echo) => join(1, 1, 8, 10, u32(value), u32(echo));
export const sack = (...edges) => join(1, 1, 5, 2 + 4 * edges.length, ...edges.map(u32));

/** Packet `n` of a flow that sends 10 bytes each time. `change` overrides fields of any layer. */
export function segment(n, change = {}) {
  const fields = { id: 100 + n, seq: 1000 + 10 * n, ack: 5000, size: 10, ...change };
  return (fields.version === 6 ? ipv6 : ipv4)(
    { ...fields, options: [] },
    tcp(fields, Buffer.alloc(fields.size, n)),
  ).build();
}

export function withWrongChecksum(layer) {
  const build = (addresses) => {
    const bytes = layer.build(addresses);
    bytes[16] ^= 0x5a;
    return bytes;
  };
  return { protocol: layer.protocol, build };
}

const ID_KINDS = ["next", "next", "swapped", "jumping", "random", "zero", "constant"];

class IpLevel {
  constructor(dice, features) {
    Object.assign(this, { dice, features, version: dice.pick(4, 4, 6), count: dice.word(), tos: 0, ttl: 64 });
    Object.assign(this, { label: dice.pick(0, dice.below(1 << 20)), idKind: dice.pick(...ID_KINDS), fragment: 0x4000 });
    Object.assign(this, { sn: dice.pick(1, 0xfffffff0), fill: 0, greFlags: dice.below(8) });
  }

  nextId(happens) {
    const { dice } = this;
    if (happens("id")) this.idKind = dice.pick(...ID_KINDS);
    this.count += { jumping: 1 + dice.below(6), random: dice.word(), constant: 0 }[this.idKind] ?? 1;
    if (happens("id")) this.count += dice.pick(3, 100, 5000, 0xffff);
    this.count &= 0xffff;
    return { zero: 0, swapped: ((this.count & 0xff) << 8) | (this.count >> 8) }[this.idKind] ?? this.count;
  }

  wrap(inner, happens) {
    const { dice, features, greFlags } = this;
    if (happens("dscp")) this.tos ^= dice.below(64) << 2;
    if (happens("ecn")) this.tos ^= dice.below(4);
    if (happens("ttl")) this.ttl = dice.pick(dice.below(256), this.ttl ^ 1);
    if (happens("df")) this.fragment ^= 0x4000;
    if (happens("extensions")) this.fill = dice.below(3);
    this.sn = (this.sn + 1 + (happens("ah") || happens("gre") ? dice.pick(2, 1000, -5, 2 ** 30) : 0)) >>> 0;
    let body = inner;
    if (features.has("minimal") && body.protocol === 6) body = minimal({}, body);
    if (features.has("gre") && [4, 41].includes(body.protocol)) {
      const [key, sn] = [greFlags & 2 ? 5 : undefined, greFlags & 4 ? this.sn : undefined];
      body = gre({ hasChecksum: greFlags & 1, key, sn }, body);
    }
    if (features.has("ah")) body = ah({ sn: this.sn, fill: dice.below(256) }, body);
    if (features.has("extensions") && this.version === 6) {
      if (greFlags & 1) body = extension({ type: 43, units: 1 }, body);
      body = extension({ type: greFlags & 2 ? 0 : 60, fill: this.fill }, body);
    }
    return (this.version === 4 ? ipv4 : ipv6)({ ...this, id: this.nextId(happens) }, body);
  }
}

/** Headers that a flow may have, and fields that may change in it. */
export const FEATURES = [
  ...["tunnel", "extensions", "ah", "gre", "minimal"],
  ...["id", "dscp", "ecn", "ttl", "df", "jumps", "window", "flags", "urgent", "checksum"],
  ...["timestamp", "sack", "generic", "eol", "odd options", "reconnect"],
];
const HEADERS = FEATURES.slice(0, 5);

export class ChangingConnection {
  constructor(dice, number, features = FEATURES) {
    this.dice = dice;
    this.features = new Set(features.filter((name) => dice.chance(HEADERS.includes(name) ? 0.2 : 0.6)));
    this.rate = dice.pick(0.005, 0.02, 0.1);
    this.levels = Array.from({ length: this.features.has("tunnel") ? 2 : 1 }, () => new IpLevel(dice, this.features));
    this.from = 2000 + 1000 * number;
    this.connect();
  }

  connect() {
    const { dice } = this;
    const start = () => dice.pick(dice.word(), 0xffffff00, 0x7fffff00);
    Object.assign(this, { from: this.from + dice.pick(1, 2, 300), seq: start(), ack: start(), window: 1000 });
    Object.assign(this, { tsval: start(), tsecho: start(), urgent: 0, ecn: 0, edges: [], generic: join(), count: 0 });
    this.hasTimestamp = this.features.has("timestamp");
    this.pickPattern();
  }

  pickPattern() {
    const { dice } = this;
    this.sizes = dice.pick([0], [0], [100], [128], [0, 31], [1, 7, 60]);
    this.ackSteps = dice.pick([0], [0], [1448], [1448, 2896], [4], [1, 9, 300]);
    this.tick = dice.pick(0, 1, 30, 3000);
  }

  options(happens) {
    const { dice } = this;
    if (happens("timestamp")) this.hasTimestamp = dice.chance(0.8);
    this.tsval += dice.below(this.tick + 1) + (happens("timestamp") ? dice.pick(-5, 2 ** 20, 2 ** 27, 2 ** 31) : 0);
    this.tsecho += dice.below(this.tick + 1);
    if (happens("sack") || (this.edges.length > 0 && dice.chance(0.3))) {
      const edge = () => this.ack + dice.pick(dice.below(30000), dice.below(2 ** 21), dice.below(2 ** 28), -1448);
      this.edges = Array.from({ length: 2 * dice.below(5) }, edge);
    }
    if (happens("generic")) this.generic = join(dice.pick(30, 34, 254), dice.pick(4, 8), dice.bytes(6));
    else if (this.generic.length > 0 && dice.chance(0.3)) this.generic[3]++;
    const stamp = timestamp(this.tsval, this.tsecho);
    const parts = [
      this.count === 0 ? join(2, 4, u16(1460), 4, 2, 1, 1, 1, 3, 3, 7) : [],
      this.hasTimestamp ? stamp : [],
      this.generic.subarray(0, this.generic[1]),
      this.edges.length > 0 ? sack(...this.edges) : [],
      happens("odd options") ? dice.pick(stamp, join(2, 3, 0, 1), Buffer.alloc(16, 1), dice.bytes(4)) : [],
      happens("eol") ? dice.pick(join(1, 1, 1, 0), join(1, 1, 0, 0), Buffer.alloc(4), Buffer.alloc(12)) : [],
    ];
    return parts.reduce((all, part) => (all.length + part.length <= 40 ? join(all, part) : all), join());
  }

  next() {
    const { dice } = this;
    const happens = (feature) => this.features.has(feature) && dice.chance(this.rate);
    if (happens("reconnect")) this.connect();
    if (happens("jumps")) this.pickPattern();
    const jump = () => (happens("jumps") ? dice.pick(-100, -3000, 9000, 40000, 200000, dice.word()) : 0);
    this.seq = (this.seq + jump()) >>> 0;
    this.ack = (this.ack + dice.pick(...this.ackSteps) + jump()) >>> 0;
    if (happens("window")) this.window = dice.pick(dice.below(65536), (this.window + 10) & 0xffff);
    if (happens("urgent")) this.urgent = dice.pick(0, dice.below(65536));
    if (happens("ecn")) this.ecn = dice.below(4) << 6;
    if (happens("checksum")) this.isOffloaded = !this.isOffloaded;
    let flags = this.count === 0 ? Flag.Syn : Flag.Ack | dice.pick(0, Flag.Psh);
    if (happens("flags")) flags = dice.pick(Flag.Ack | Flag.Fin, Flag.Rst, Flag.Ack | Flag.Rst, dice.below(32));
    if (happens("urgent")) flags |= Flag.Urg;
    const payload = dice.bytes(this.count === 0 ? 0 : dice.pick(...this.sizes));
    let layer = tcp({ ...this, flags: flags | this.ecn, options: this.options(happens) }, payload);
    if (this.isOffloaded) layer = withWrongChecksum(layer);
    for (const level of this.levels) layer = level.wrap(layer, happens);
    this.seq += payload.length + Number(this.count++ === 0);
    return layer.build();
  }
}

/** Packets of a few connections, interleaved. */
export function changingTraffic(dice, count, features) {
  const flows = Array.from({ length: dice.pick(1, 1, 2, 3) }, (_, n) => new ChangingConnection(dice, n, features));
  return Array.from({ length: count }, (_, index) => flows[index % flows.length].next());
}
