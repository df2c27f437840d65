import assert from "node:assert/strict";
import { describe, test } from "node:test";
import { Counter, loadCore } from "../../dist/host/index.js";
import { hex, hexOf, join, tcp, u32 } from "../support/packets.js";
import { Dice, seeded } from "../support/random.js";
import { A, B, counting, ip6, MAC_BYTES, Node, shuffled } from "./radio.js";

const [FIN, SYN, RST, PSH, ACK, URG] = [1, 2, 4, 8, 16, 32];
const ISN = [0x00f24511, 0x1000];
const timestamp = (value, echo) => join(hex("0101080a"), u32(value), u32(echo));
const sack = (...edges) => join(hex("010105"), 2 + 4 * edges.length, ...edges.map(u32));

/** A segment from the client (side 0) or the server. Numbers count from the first byte of data. */
function segment(side, { seq = 0, ack = 0, port = 40000, size = 0, ...fields } = {}) {
  const numbers = { seq: ISN[side] + 1 + seq, ack: ISN[1 - side] + 1 + ack };
  const ports = side === 0 ? { from: port, to: 80 } : { from: 80, to: port };
  return ip6(side === 0 ? {} : { from: B, to: A }, tcp({ ...ports, ...numbers, ...fields }, counting(size))).build();
}

class Pair {
  constructor(settings = {}, core = undefined) {
    this.nodes = [0, 1].map(() => new Node({ tcphc: 1, ...settings }, core));
  }

  lose(side, fields) {
    return this.nodes[side].frames(segment(side, fields));
  }

  arrives(side, fields) {
    const packets = this.nodes[1 - side].hear(...this.lose(side, fields));
    if (packets.length > 0) assert.deepEqual(packets, [segment(side, fields)]);
    return packets.length > 0;
  }

  /** Returns what stands for the TCP header, with `ssss` for a compressed one's checksum. */
  pass(side, fields = {}) {
    const packet = segment(side, fields);
    const frames = this.nodes[side].frames(packet);
    assert.deepEqual(this.nodes[1 - side].hear(...frames), [packet]);
    const [first] = frames;
    if (first[MAC_BYTES] === 0x7a) return "regular";
    const bytes = first.subarray(MAC_BYTES + 2, first.length - (fields.size ?? 0));
    if (bytes[0] > 2) return hexOf(bytes).replace(hexOf(packet.subarray(56, 58)), "ssss");
    assert.deepEqual(first.subarray(MAC_BYTES + 3 + bytes[0]), packet.subarray(40));
    return `full ${hexOf(bytes.subarray(0, 1 + bytes[0]))}`;
  }

  open(fields = {}) {
    return [this.pass(0, { ...fields, seq: -1, flags: SYN }), this.pass(1, { ...fields, seq: -1, flags: SYN | ACK })];
  }

  tick(now) {
    for (const node of this.nodes) node.tick(now);
  }
}

function opened(settings, fields) {
  const pair = new Pair(settings);
  pair.open(fields);
  for (const side of [0, 1, 0, 1]) pair.pass(side, fields);
  return pair;
}

const DRAFT = { tcphcRepeats: 1 };
const MOSTLY = /^cf[c-f].01/;

describe("a TCPHC header", () => {
  test("is not sent or read unless asked for", () => {
    const [sent] = new Pair().lose(0, { flags: SYN });
    const plain = new Node();
    assert.deepEqual([plain.hear(sent), plain.drops], [[], { lowpanDispatch: 1 }]);
    assert.equal(new Pair({ tcphc: 0 }).pass(0, { flags: SYN }), "regular");
  });

  test("is six bytes for an acknowledgement", () => assert.equal(opened().pass(1, { ack: 20 }), "c1000126ssss"));

  for (const [name, fields, expected] of [
    ["section 4.3's sequence number", { seq: 512, size: 3 }, "c800014712ssss"],
    ["a carry into the third byte", { seq: 0x10000 }, "cc000100f34512ssss"],
    ["a duplicate acknowledgement", {}, "c00001ssss"],
    ["two bytes of acknowledgement", { ack: 0x100 }, "c200011101ssss"],
    ["the window's low byte", { window: 0x3e9 }, "c04001e9ssss"],
    ["the window's high byte", { window: 0x4e8 }, "c0800104ssss"],
    ["the whole window", { window: 0x1234 }, "c0c0011234ssss"],
    ["CWR and FIN", { flags: 0x80 | ACK | FIN }, "c02801ssss"],
    ["ECE and PSH", { flags: 0x40 | ACK | PSH }, "c01401ssss"],
    ["a SACK block", { options: sack(0x1041, 0x1061) }, "c00101ssss00400020"],
    [
      "SACK and a first timestamp",
      { options: join(timestamp(0x102, 3), sack(0x1002, 0x1003)) },
      "c00301ssss3101020300010001",
    ],
    ["an urgent pointer", { flags: ACK | URG, urgent: 1 }, "full 0101"],
    ["a stray urgent pointer", { urgent: 1 }, "full 0101"],
    ["two SACK blocks", { options: sack(0x1041, 0x1061, 0x1071, 0x1081) }, "full 0101"],
    ["a block below the acknowledgement", { options: sack(0xf00, 0xf10) }, "full 0101"],
    ["other padding", { options: join(timestamp(1, 2).subarray(2), 0, 0) }, "full 0101"],
    ["a reset", { flags: RST }, "full 0101"],
  ]) {
    test(`with ${name} is ${expected}`, () => assert.equal(opened(DRAFT).pass(0, fields), expected));
  }

  test("carries only the bytes of the timestamps that change", () => {
    const pair = opened(DRAFT, { options: timestamp(0x11223344, 0x55667788) });
    assert.equal(pair.pass(0, { options: timestamp(0x11223401, 0x55667789) }), "c00201ssss31340189");
    assert.equal(pair.pass(0, { options: timestamp(0x11223401, 0x55667789) }), "c00201ssss00");
  });

  test("stays regular if the checksum is wrong", () => {
    const packet = segment(0, { size: 1 });
    packet[60]++;
    const { nodes } = opened();
    assert.deepEqual(nodes[1].hear(...nodes[0].frames(packet)), [packet]);
  });

  test("leads a fragmented segment, in any order", () => {
    const pair = opened();
    const dice = new Dice(seeded(1).seed);
    for (let seq = 0; seq < 12200; seq += 1220) {
      const frames = shuffled(pair.lose(0, { seq, size: 1220 }), dice);
      assert.deepEqual(pair.nodes[1].hear(...frames), [segment(0, { seq, size: 1220 })]);
    }
    assert.equal(pair.nodes[0].counter(Counter.TcphcFull), 1);
  });
});

describe("a TCPHC context", () => {
  test("gets the smallest free CID from the opener, for both directions", () => {
    const pair = new Pair();
    assert.deepEqual([...pair.open(), ...pair.open({ port: 2 })], ["full 0101", "full 0101", "full 0102", "full 0102"]);
  });

  test("gets its CID from the node when an edge router opens it", () => {
    const pair = new Pair(DRAFT);
    pair.nodes[0].configure({ tcphcEdgeRouter: 1 });
    assert.deepEqual([...pair.open(), pair.pass(0)], ["full 0100", "full 0101", "c4000112ssss"]);
  });

  test("has a 16-bit CID once 255 are in use, or when told to", () => {
    const pair = new Pair(DRAFT);
    const cids = Array.from({ length: 256 }, (_, port) => pair.open({ port })[1]);
    assert.deepEqual(cids.slice(254), ["full 01ff", "full 020100"]);
    assert.equal(pair.pass(0, { port: 255 }), "d400010012ssss");
    assert.equal(opened({ tcphcLongCids: 1 }).pass(0), "d0000001ssss");
  });

  test("frees its CID when both FINs are acknowledged, and still reads a straggler", () => {
    const pair = opened();
    pair.pass(0, { flags: ACK | FIN });
    pair.pass(1, { flags: ACK | FIN, ack: 1 });
    assert.equal(pair.open({ port: 2 })[0], "full 0102");
    const late = pair.lose(1, { seq: 1, ack: 1 });
    pair.pass(0, { seq: 1, ack: 1 });
    assert.equal(pair.pass(0, { port: 3, flags: SYN }), "full 0101");
    assert.deepEqual(pair.nodes[0].hear(...late), [segment(1, { seq: 1, ack: 1 })]);
  });

  test("frees its CID at a reset or after silence", () => {
    const pair = opened();
    pair.pass(1, { flags: RST });
    assert.equal(pair.open({ port: 2 })[0], "full 0101");
    pair.tick(120001);
    assert.equal(pair.open({ port: 3 })[0], "full 0101");
    assert.equal(pair.pass(0, { port: 2 }), "full 0102");
  });

  test("starts afresh when its ports are used again", () => {
    const pair = opened();
    pair.pass(0, { seq: -9000, ack: -0x1001, flags: SYN });
    pair.pass(1, { seq: 2 ** 31, ack: -8999, flags: SYN | ACK });
    assert.match(pair.pass(0, { seq: -8999, ack: 2 ** 31 + 1 }), /^c7/);
  });

  test("is kept apart for each neighbour of a router", () => {
    const [client, router, server] = [0, 1, 2].map(() => new Node({ tcphc: 1 }));
    for (let round = 0; round < 20; round++) {
      for (const [side, from, to] of [
        [0, client, server],
        [1, server, client],
      ]) {
        const burst = [0, 1, 2].map((n) => segment(side, { seq: (3 * round + n) * 90, ack: round * 270, size: 90 }));
        const passed = router.hear(...burst.flatMap((packet) => from.frames(packet)));
        assert.deepEqual(to.hear(...passed.flatMap((packet) => router.frames(packet))), burst);
      }
    }
    assert.ok(router.counter(Counter.TcphcCompressed) > 110);
  });

  test("is not opened when the peer has no room", async () => {
    const pair = new Pair();
    pair.nodes[1] = new Node({ tcphc: 1 }, await loadCore("lowpan"));
    for (let port = 0; port < 8; port++) pair.open({ port });
    assert.deepEqual([...pair.open({ port: 8 }), pair.pass(0, { port: 8 })], ["full 0109", "regular", "regular"]);
  });

  test("never loses a segment on a clean link, however connections cross and crowd", async () => {
    const core = await loadCore("lowpan");
    const { seed, numRuns } = seeded(30);
    const dice = new Dice(seed);
    for (let run = 0; run < numRuns; run++) {
      const tcphcEdgeRouter = dice.pick(0, 1);
      const pair = new Pair({ tcphcRepeats: dice.pick(1, 2), tcphcEdgeRouter }, core);
      const inFlight = [[], []];
      const connections = [];
      const land = (side) => {
        const [frames, packet] = inFlight[side].shift();
        assert.deepEqual(pair.nodes[1 - side].hear(...frames).map(hexOf), [hexOf(packet)]);
      };
      for (let step = 0, now = 0; step < 400; step++) {
        if (connections.length === 0 || dice.chance(0.05)) connections.push({ port: step, next: [-1, -1], isOver: [] });
        const connection = dice.pick(...connections);
        const { port, next, isOver } = connection;
        const side = dice.below(2);
        if (isOver[0] && isOver[1]) connections.splice(connections.indexOf(connection), 1);
        const flags = next[side] < 0 ? SYN | (next[1 - side] < 0 ? 0 : ACK) : ACK | (dice.chance(0.05) ? FIN : 0);
        const back = flags === ACK && dice.chance(0.1) ? dice.below(Math.max(1, next[side])) : 0;
        const fields = {
          port,
          flags,
          seq: next[side] - back,
          ack: next[1 - side],
          window: dice.pick(700, 1000, 1000, 1001),
          size: dice.below(150),
        };
        if (isOver[side]) Object.assign(fields, { flags: ACK, size: 0 });
        isOver[side] ||= fields.flags & FIN;
        next[side] = Math.max(next[side], fields.seq + fields.size + (fields.flags & (SYN | FIN) ? 1 : 0));
        inFlight[side].push([pair.lose(side, fields), segment(side, fields)]);
        for (const each of [0, 1]) while (inFlight[each].length > dice.below(6)) land(each);
        now += dice.below(2000);
        pair.tick(now);
      }
      assert.ok(pair.nodes[0].counter(Counter.TcphcCompressed) > 0);
    }
  });
});

describe("TCPHC after a loss", () => {
  test("sends figure 6's retransmission mostly compressed, and then in full", () => {
    const pair = opened(DRAFT);
    pair.lose(0, { size: 64 });
    assert.equal(pair.pass(0, { size: 64 }), "cfc00100f245120000100103e8ssss");
    assert.match(pair.pass(1, { ack: 64 }), /^c1/);
    assert.equal(pair.pass(0, { size: 64 }), "full 0101");
  });

  test("answers a segment that comes twice with an acknowledgement that stands alone", () => {
    const pair = opened(DRAFT);
    pair.pass(0, { size: 64 });
    pair.lose(1, { ack: 64 });
    pair.pass(0, { size: 64 });
    assert.match(pair.pass(1, { ack: 64 }), MOSTLY);
  });

  test("costs no other segment if only one is lost", () => {
    const pair = opened();
    pair.lose(0, { seq: 0x10000, ack: 0x100, window: 0x5000 });
    assert.ok(pair.arrives(0, { seq: 0x10001, ack: 0x100, window: 0x5000 }));
  });

  test("drops what it rebuilds wrongly, and is in step again after one segment each way", () => {
    const pair = opened(DRAFT);
    pair.lose(0, { seq: 0x1000 });
    assert.deepEqual([pair.arrives(0, { seq: 0x1001 }), pair.nodes[1].drops], [false, { tcphcBadChecksum: 1 }]);
    assert.equal(pair.pass(1), "full 0101");
    assert.match(pair.pass(0, { seq: 0x1002 }), MOSTLY);
    assert.deepEqual([pair.pass(1), pair.pass(0, { seq: 0x1003 })], ["c00001ssss", "c4000115ssss"]);
  });

  test("is not fooled by a window that falls as the acknowledgement rises", () => {
    const pair = opened(DRAFT);
    pair.lose(1, { ack: 0x100, window: 1000 - 0x100 });
    for (let seq = 0; seq < 20; seq++) assert.ok(!pair.arrives(1, { seq, ack: 0x100, window: 1000 - 0x100 }));
  });

  test("is not fooled by a segment that such a fall overtakes", () => {
    const pair = opened();
    for (let count = 0; count < 3; count++) pair.pass(1, { window: 0x4e8 });
    const late = pair.lose(1, { window: 0x4e8, flags: ACK | PSH });
    pair.pass(1, { ack: 0x100, window: 0x3e8 });
    assert.deepEqual([pair.nodes[0].hear(...late), pair.nodes[0].drops], [[], { tcphcNoContext: 1 }]);
  });

  test("recovers when one end has restarted", () => {
    const pair = new Pair();
    pair.open({ port: 1 });
    pair.open();
    pair.nodes[1] = new Node({ tcphc: 1 });
    assert.deepEqual([pair.arrives(0), pair.nodes[1].drops], [false, { tcphcNoContext: 1 }]);
    assert.deepEqual([pair.pass(1), pair.arrives(0)], ["full 0101", false]);
    assert.deepEqual([pair.pass(1), pair.pass(0)], ["full 0101", "full 0102"]);
    for (const side of [1, 0, 1, 0]) assert.match(pair.pass(side), /^c...0[12]/);
  });

  test("lets a transfer finish over a link that loses a frame in five", () => {
    const { seed, numRuns } = seeded(40);
    const dice = new Dice(seed);
    for (let run = 0; run < numRuns; run++) {
      const pair = new Pair({ tcphcRepeats: dice.pick(1, 2, 3), tcphcRefreshSegments: 0 });
      const crosses = (side, fields) => (dice.chance(0.2) ? !pair.lose(side, fields) : pair.arrives(side, fields));
      let [acknowledged, received] = [0, 0];
      // Go-back-N with a window of three segments, and a receiver whose window shrinks as it fills.
      for (let round = 1; acknowledged < 6400; round++) {
        assert.ok(round < 300, "the transfer is stuck");
        for (const seq of [0, 64, 128].map((offset) => acknowledged + offset)) {
          const options = timestamp(round * 100, round * 90);
          if (!crosses(0, { seq, size: 64, options })) continue;
          if (seq === received) received += 64;
          if (crosses(1, { ack: received, window: 60000 - received, options })) acknowledged = received;
        }
      }
    }
  });
});
