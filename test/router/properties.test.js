import assert from "node:assert/strict";
import { writeFileSync } from "node:fs";
import { describe, test } from "node:test";
import { loadCore, Protocol, Scheme, Setting } from "../../dist/host/index.js";
import { ChangingConnection } from "../rohc-tcp/traffic.js";
import { scratch } from "../support/files.js";
import { hexOf } from "../support/packets.js";
import { ChangingFlow } from "../support/traffic.js";
import { forSeeds, Hop, Keyword, labelled, M, MPLS } from "./support.js";

const preset = scratch("router.json");
const set = { IPHC_CONTEXTS: 2, IPHC_TCP_CONTEXTS: 2, IPHC_HEADER_BYTES: 80, MPLS_LABELS: 2, KEYWORD_CONTEXTS: 2 };
writeFileSync(preset, JSON.stringify({ version: 1, base: "tiny", set }));
/** Without ROHC, whose buffers would hide a lack of room. */
const small = await loadCore(preset);

const SCHEMES = { iphc: Scheme.Iphc, crtp: Scheme.Crtp, ecrtp: Scheme.Ecrtp, keyword: Scheme.Keyword, mpls: MPLS };

/** A flow under a stack whose EXP bits and labels change now and then. */
function underLabels(dice, flow) {
  const entries = Array.from({ length: dice.pick(1, 2, 3) }, () => [dice.below(1 << 20), 0]);
  const rate = dice.pick(0, 0.02, 0.5);
  const next = () => {
    if (dice.chance(rate)) dice.pick(...entries)[1] = dice.below(8);
    if (dice.chance(rate / 20)) dice.pick(...entries)[0] = dice.below(1 << 20);
    return labelled(entries, flow.next());
  };
  return { next };
}

function anyFlow(dice, schemes, number) {
  const plainRtp = { kinds: ["rtp"], wrappers: ["csrcs"] };
  const flow =
    schemes !== Scheme.Keyword && dice.chance(0.35)
      ? new ChangingConnection(dice, number)
      : new ChangingFlow(dice, number, dice.chance(0.6) ? plainRtp : {});
  if (schemes === Scheme.Keyword && dice.chance(0.8)) flow.levels.length = 1;
  return schemes === MPLS && dice.chance(0.8) ? underLabels(dice, flow) : flow;
}

function traffic(dice, schemes, count, flowCount = dice.pick(1, 1, 2, 5)) {
  const flows = Array.from({ length: flowCount }, (_, number) => anyFlow(dice, schemes, number));
  return Array.from({ length: count }, () => dice.pick(...flows).next());
}

function anyHop(dice, schemes) {
  const settings = {
    iphcLargeCids: dice.chance(0.3),
    iphcReordering: dice.chance(0.1),
    ecrtpChecksum: dice.chance(0.7),
    crtpRefresh: dice.chance(0.1),
    iphcRepeats: dice.pick(3, 3, 4, 8),
    keywordRepeats: dice.pick(3, 4),
  };
  return new Hop(schemes, settings, dice.pick(undefined, small));
}

for (const [name, schemes] of Object.entries(SCHEMES)) {
  describe(name, () => {
    test("every packet arrives on a clean line, and none grows", () => {
      forSeeds(40, (dice) => {
        const hop = anyHop(dice, schemes);
        if (dice.chance(0.2)) hop.sender.configure({ iphcRepeats: 1, keywordRepeats: 1 });
        const pauseRate = dice.pick(0, 0.02);
        for (const packet of traffic(dice, schemes, 200)) {
          const afterMs = dice.chance(pauseRate) ? dice.pick(300, 700, 30000) : 20;
          assert.ok(hop.carry(packet, afterMs).bytes.length <= packet.length);
        }
      });
    });

    test("no packet is wrong when up to two in a row are lost and feedback is late or lost", () => {
      forSeeds(40, (dice) => {
        const hop = anyHop(dice, schemes);
        const lossRate = dice.pick(0.02, 0.1, 0.3);
        let lostInRow = 0;
        for (const packet of traffic(dice, schemes, 300, 1)) {
          const compressed = hop.compress(packet);
          const isPlain = [Protocol.Ipv4, Protocol.Ipv6, Protocol.Mpls].includes(compressed.protocol);
          if (lostInRow < 2 && dice.chance(lossRate)) {
            lostInRow++;
            continue;
          }
          if (!isPlain) lostInRow = 0;
          for (const delivered of hop.decompress(compressed)) assert.equal(delivered, hexOf(packet));
          if (dice.chance(0.2)) dice.chance(lossRate) ? hop.receiver.poll() : hop.feedBack();
        }
      });
    });

    test("garbage and damaged packets never trap, and fresh contexts work afterwards", () => {
      const protocols = [
        ...Object.values(Protocol).filter((each) => each > 0x60),
        ...Object.values({ ...M, ...Keyword }),
      ];
      forSeeds(20, (dice) => {
        const hop = anyHop(dice, schemes);
        for (const packet of traffic(dice, schemes, 200)) {
          const { protocol, bytes } = hop.compress(packet);
          if (dice.chance(0.7)) hop.decompress({ protocol, bytes });
          hop.decompress({
            protocol: dice.chance(0.8) ? protocol : dice.pick(...protocols),
            bytes: dice.damage(bytes),
          });
          hop.sender.decompress({ protocol: dice.pick(...protocols), bytes: dice.bytes(dice.below(12)) });
          for (const request of hop.receiver.poll())
            hop.sender.decompress({ ...request, bytes: dice.damage(request.bytes) });
          const damaged = dice.damage(packet);
          if (damaged.length >= 40 && [4, 6].includes(damaged[0] >> 4)) hop.sender.compress(damaged);
        }
        for (const end of [hop.sender, hop.receiver]) end.restart();
        for (const packet of traffic(dice, schemes, 20)) hop.carry(packet);
      });
    });

    test("a damaged packet from the host arrives as it was", () => {
      forSeeds(15, (dice) => {
        const hop = anyHop(dice, schemes);
        for (const packet of traffic(dice, schemes === MPLS ? Scheme.Crtp : schemes, 200)) {
          const damaged = dice.chance(0.3) ? dice.damage(packet) : packet;
          if (damaged.length < 40 || ![4, 6].includes(damaged[0] >> 4)) continue;
          hop.carry(schemes === MPLS ? labelled([20], damaged) : damaged);
        }
      });
    });
  });
}

test("ECRTP and keyword compression lose nothing more when any two packets in a row are lost", () => {
  forSeeds(60, (dice) => {
    const schemes = dice.pick(Scheme.Ecrtp, Scheme.Keyword);
    const hop = anyHop(dice, schemes);
    const flow = new ChangingFlow(dice, 0, { kinds: ["rtp"], wrappers: ["csrcs"], rate: dice.pick(0, 0.01) });
    for (let n = 0; n < 10; n++) hop.carry(flow.next());
    let further = 0;
    for (let n = 0; n < 100; n++) {
      for (let lost = dice.pick(0, 0, 1, 2); lost > 0; lost--) hop.compress(flow.next());
      const packet = flow.next();
      if (hop.decompress(hop.compress(packet))[0] !== hexOf(packet)) further++;
      hop.feedBack();
    }
    // ECRTP learns N from the full headers that arrive, so it may ask again after losing some of them.
    assert.ok(
      further <= (schemes === Scheme.Ecrtp && (flow.rate > 0 || hop.sender.setting(Setting.CrtpRefresh)) ? 50 : 0),
      `${further}`,
    );
  });
});
