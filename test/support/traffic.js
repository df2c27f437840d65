// Flows whose every header field changes now and then.
import { ah, esp, extension, gre, ipv4, ipv6, join, minimal, nullEsp, raw, rtp, u32, udp } from "./packets.js";

const swapped = (id) => ((id & 0xff) << 8) | ((id >> 8) & 0xff);

class IpLevel {
  constructor(dice, rate, source, wrappers) {
    Object.assign(this, {
      dice,
      rate,
      source,
      wrappers,
      version: dice.pick(4, 4, 6),
      id: dice.word(),
      tos: 0,
      ttl: 64,
      fragment: 0x4000,
    });
    this.label = dice.below(1 << 20);
    this.idKind = dice.pick("next", "next", "swapped", "jumping", "random", "constant");
    this.extensions = [];
    this.sn = dice.pick(1, 0x7ffffff0, 0xfffffff0);
  }

  wrap(inner, snStep) {
    const { dice, rate } = this;
    if (dice.chance(rate)) this.tos = dice.below(256);
    if (dice.chance(rate)) this.ttl = dice.below(256);
    if (dice.chance(rate)) this.fragment ^= 0x4000;
    if (dice.chance(rate)) this.idKind = dice.pick("next", "swapped", "jumping", "random", "constant");
    const steps = { next: snStep, swapped: snStep, jumping: 1 + dice.below(6), random: dice.word(), constant: 0 };
    this.id = (this.id + steps[this.idKind] + (dice.chance(rate) ? dice.pick(3, 200, 5000) : 0)) & 0xffff;
    this.sn = (this.sn + snStep + (dice.chance(rate) ? dice.pick(2, 1000) : 0)) >>> 0;

    const live = { sn: this.sn, fill: dice.below(256) };
    let body = inner;
    if (this.wrappers.includes("esp") && body.protocol === 17) body = nullEsp(live, body);
    if (this.wrappers.includes("minimal") && body.protocol === 17) body = minimal({}, body);
    if (this.wrappers.includes("gre") && [4, 41].includes(body.protocol))
      body = gre(
        { hasChecksum: this.label & 1, key: this.label & 2 ? 5 : undefined, sn: this.label & 4 ? this.sn : undefined },
        body,
      );
    if (this.wrappers.includes("ah")) body = ah(live, body);
    if (this.wrappers.includes("extensions") && this.version === 6) {
      if (dice.chance(rate * 2))
        this.extensions = Array.from({ length: dice.below(3) }, (_, place) => ({
          type: place ? 0 : 60,
          fill: dice.below(2),
          units: dice.below(2),
        }));
      for (const each of this.extensions) body = extension(each, body);
    }
    return (this.version === 4 ? ipv4 : ipv6)(
      { ...this, id: this.idKind === "swapped" ? swapped(this.id) : this.id },
      body,
    );
  }
}

export const KINDS = ["rtp", "rtp", "rtp", "udp", "esp", "ip", "rtp-lite", "udp-lite"];
export const WRAPPERS = ["extensions", "csrcs", "ah", "gre", "esp", "minimal"];

export class ChangingFlow {
  constructor(dice, number, { kinds = KINDS, wrappers = WRAPPERS, rate = dice.pick(0, 0.005, 0.02, 0.1) } = {}) {
    Object.assign(this, {
      dice,
      rate,
      kind: dice.pick(...kinds),
      from: 2000 + number,
      count: 0,
      type: 96,
      flags: 0,
      csrcs: [],
    });
    this.wrappers = wrappers.filter(() => dice.chance(0.2));
    this.levels = Array.from(
      { length: dice.pick(1, 1, 1, 2) },
      () => new IpLevel(dice, rate, number + 1, this.wrappers),
    );
    this.sn = dice.pick(dice.word(), 0xffffffe0);
    this.ts = dice.pick(dice.word(), 0xffffe000);
    this.stride = dice.pick(160, 960, 3003, 1024);
    this.sum = dice.pick("right", "right", "off", "wrong");
    this.markerRate = dice.pick(0, 0.05, 1);
    this.coverageKind = dice.below(3);
  }

  changeRtp(snStep) {
    const { dice, rate, csrcs } = this;
    if (dice.chance(rate)) this.stride = dice.pick(160, 320, 0, 90000, 1);
    this.ts =
      (this.ts +
        snStep * this.stride +
        (dice.chance(rate * 2) ? dice.pick(this.stride * dice.below(100), -this.stride * 3, 7, dice.word()) : 0)) >>>
      0;
    if (dice.chance(rate)) this.type = dice.pick(0, 8, 96, 127);
    if (dice.chance(rate)) this.flags = dice.pick(0, 0x10, 0x20, 0x30);
    if (!this.wrappers.includes("csrcs") || !dice.chance(rate * 3)) return;
    if (dice.chance(0.2)) this.csrcs = Array.from({ length: dice.pick(0, 9, 15) }, (_, place) => place);
    if (dice.chance(0.5)) csrcs.splice(dice.below(csrcs.length + 1), 1);
    if (dice.chance(0.6) && csrcs.length < 15) csrcs.splice(dice.below(csrcs.length + 1), 0, dice.below(30));
  }

  next() {
    const { dice, rate, kind } = this;
    const hasSn = kind.startsWith("rtp") || kind === "esp";
    const snStep = hasSn && dice.chance(rate) ? dice.pick(0, -1, -3, 2, 5, 20, 300, 40000) : 1;
    this.sn = (this.sn + snStep) >>> 0;
    if (dice.chance(rate / 2)) this.sum = dice.pick("right", "off", "wrong");
    if (dice.chance(rate)) this.coverageKind = dice.below(3);
    let payload = join(0, u32(this.count++), dice.bytes(dice.pick(15, 15, dice.below(30))));
    if (kind.startsWith("rtp")) {
      this.changeRtp(snStep);
      payload = rtp({ ...this, marker: dice.chance(this.markerRate) }, payload);
    }
    const coverage = kind.endsWith("lite") ? [9999, 20, 8 + dice.below(20)][this.coverageKind] : undefined;
    let layer =
      kind === "esp" ? esp(this, payload) : kind === "ip" ? raw(253, payload) : udp({ ...this, coverage }, payload);
    for (const level of this.levels) layer = level.wrap(layer, snStep);
    return layer.build();
  }
}

/** Packets of a few flows, interleaved, each with its flow's number and the milliseconds before it. */
export function* changingTraffic(dice, count, options) {
  const flows = Array.from({ length: dice.pick(1, 1, 2, 4) }, (_, number) => new ChangingFlow(dice, number, options));
  const pauseRate = dice.pick(0, 0.01);
  for (let index = 0; index < count; index++) {
    const flow = index % flows.length;
    yield {
      flow,
      packet: flows[flow].next(),
      afterMs: dice.chance(pauseRate) ? dice.pick(200, 330, 700, 30000) : 20 / flows.length,
    };
  }
}
