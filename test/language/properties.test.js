import assert from "node:assert/strict";
import { describe, test } from "node:test";
import { needsProgram } from "../support/needs.js";
import { Dice, seeded } from "../support/random.js";
import { RandomFormulas } from "./expressions.js";
import { RandomProtocol } from "./random.js";
import { classOf, coreOf, Link } from "./support.js";

const { seed, numRuns: builds } = seeded(1);
const CLASSES = 10;

/** Yields each packet of three flows with what the compressor made of it. */
function* traffic(link, protocol, count) {
  const flows = [protocol.newFlow(), protocol.newFlow(), protocol.newFlow()];
  for (let flow = flows[0]; count > 0; count--) {
    if (protocol.dice.chance(0.05)) flow = protocol.dice.pick(...flows);
    const packet = protocol.next(flow);
    const sent = link.compress(packet);
    if (sent.kind !== "ip") flow.count = sent.kind === "reference" ? 5 : flow.count + 3;
    yield [packet, sent];
  }
}

for (let build = 0; build < builds; build++) {
  const dice = new Dice(seed * 1000 + build);
  const protocols = Array.from({ length: CLASSES }, () => new RandomProtocol(dice));
  const formulas = new RandomFormulas(dice);
  const core = await coreOf(
    [...protocols, formulas].map(({ body }, index) => classOf(`R${index}`, index, body)).join(""),
  );
  const forEach = (check) => () => {
    for (const [index, protocol] of protocols.entries()) check(new Link(core, `R${index}`), protocol);
  };

  test(`an expression has the value that gcc gives it, build ${build}`, needsProgram("gcc", "gcc"), () => {
    const link = new Link(core, `R${CLASSES}`);
    const packets = formulas.packets(60);
    // One formula that differs from gcc's value would make the packet a reference.
    assert.deepEqual(link.kinds(packets), ["reference", ...Array(59).fill("compressed")], formulas.body);
    packets[0][packets[0].length - 1] ^= 1;
    assert.equal(link.carry(packets[0]).kind, "reference");
  });

  describe(`${CLASSES} random descriptions, build ${build}`, () => {
    test(
      "round-trip random packets, never make one longer, and compress those that behave",
      forEach((link, protocol) => {
        for (const [packet, sent] of traffic(link, protocol, 600)) {
          assert.deepEqual(link.decompress(sent), packet, protocol.body);
          assert.ok(sent.bytes.length <= packet.length);
        }
        assert.ok(link.counters.compressed > 150, `${link.counters.compressed} compressed by\n${protocol.body}`);
      }),
    );

    test(
      "deliver no wrong packet after up to seven losses in a row, and recover on request",
      forEach((link, protocol) => {
        let [toLose, delivered] = [0, 0];
        for (const [packet, sent] of traffic(link, protocol, 600)) {
          link.wait(100);
          if (toLose > 0 && toLose--) continue;
          const arrived = link.decompress(sent);
          if (arrived) assert.deepEqual(arrived, packet, protocol.body);
          if (arrived) delivered++;
          link.feedBack();
          if (arrived && dice.chance(0.02)) toLose = 1 + dice.below(7);
        }
        assert.ok(delivered > 450, `${delivered} delivered by\n${protocol.body}`);
      }),
    );

    test(
      "survive damaged packets at either end, and work afterwards",
      forEach((link, protocol) => {
        for (const [packet, sent] of traffic(link, protocol, 300)) {
          link.decompress(
            dice.chance(0.5) ? sent : { protocol: sent.protocol ^ dice.pick(0, 0, 2), bytes: dice.damage(sent.bytes) },
          );
          link.sender.decompress({ protocol: sent.protocol | 2, bytes: dice.bytes(dice.below(3)) });
          link.feedBack();
          if (dice.chance(0.1))
            link.compress(Buffer.concat([packet.subarray(0, 20), dice.damage(packet.subarray(20))]));
        }
        assert.ok(link.counters.dropMalformed > 0);
        link.sender.signal(0);
        for (const [packet, sent] of traffic(link, protocol, 50)) assert.deepEqual(link.decompress(sent), packet);
      }),
    );
  });
}
