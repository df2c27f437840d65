import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { describe, test } from "node:test";
import {
  describedSchemes,
  parseDescriptions,
  Scheme,
  SchemeCounter,
  Status,
  withDescriptions,
} from "../../dist/host/index.js";
import { planOf } from "../../dist/tools/language/plan.js";
import { hexOf, ipv4, ipv6, join, raw, tcp, u16, u32, udp } from "../support/packets.js";
import { Code, IPCP, LCP, option, optionsIn, Pair, ScriptedPeer } from "../support/ppp.js";
import { carrying, classOf, coreOf, IP_FIELDS, Link } from "./support.js";

const delta = (name, encoding, negatives) =>
  `PField ${name}, fsize=32, ptype=DELTA, encoding=${encoding}, negatives=${negatives};`;
const DELTAS = ["ONEBYTE", "TWOBYTE", "FOURBYTE", "VARONETHREE"].flatMap((each) => [
  [each, "ALLOWED"],
  [each, "DISALLOWED"],
]);
const scaled = (
  slots,
  scale,
) => `${IP_FIELDS} Parameter maxslots, pmin=2, pmax=4, pdefault=${slots}; Parameter scale, size=2, ${scale};
  PField flow, fsize=8, ptype=NOCHANGE; PField n, fsize=16, ptype=DELTA, step=[scale];`;
const BODIES = {
  Deltas: `${IP_FIELDS} ${DELTAS.map((form, index) => delta(`d${index}`, ...form)).join("")}`,
  Scaled: scaled(4, "pdefault=300"),
  Rules: `${IP_FIELDS} PField kind, fsize=8, ptype=DELTA; PFlag RequestReferences, status=off;
    StateVar due; StateVar passed, type=unsigned;
    PRule SendAsIP, ruletext=[kind]==9 && {passed}<2;
    PRule SendReference, ruletext=[curTime]>{due} || [%kind];
    PAction WhenSendAsIP, actiontext={passed}++;
    PAction WhenSendReference, actiontext={due}=[curTime]+5*[ticksPerSecond];
    PAction WhenSendReference, actiontext=PrintDebugMessage("\\"); unreachable(); //");
    PComment WhenSendCompressed, actiontext=PrintDebugMessage("off;");`,
  Checked: `${IP_FIELDS} PField n, fsize=8, ptype=DELTA;
    PField q, fsize=32, ptype=INFERRED, formula=0x7fffffff/([n]-1) + (-0x7fffffff-1)/([n]-2) + 5%([n]-1), checkformula=false;`,
  Sums: `PField a, fsize=16, ptype=NOCHANGE; PField b, fsize=16, ptype=INFERRED, formula=length; PField c, fsize=48, ptype=NOCHANGE;
    PField ip, fsize=16, ptype=INFERRED, formula=[ipChecksum]; PField d, fsize=80, ptype=NOCHANGE;
    PVarField gap, sizetext=([a]>>8&15)*4-20, maxsize=40, starttext=20;
    PField sum, fsize=16, ptype=INFERRED, formula=[transportChecksum];`,
  Sums6: `PField a, fsize=32, ptype=NOCHANGE; PField b, fsize=16, ptype=INFERRED, formula=length-40; PField c, fsize=304, ptype=NOCHANGE;
    PField d, fsize=16, ptype=INFERRED, formula=b; PField sum, fsize=16, ptype=INFERRED, formula=[transportChecksum], otherwise=SendField;`,
};
const textOf = (bodies) =>
  Object.entries(bodies)
    .map(([name, body], index) => classOf(name, index, body))
    .join("");
const core = await coreOf(textOf(BODIES));
const VERSION_1 = readFileSync(new URL("version1.sc", import.meta.url), "utf8");
// The same first class but for an encoding; the second with other parameters; the third with other names and rules.
const otherCore = await coreOf(
  textOf({
    Deltas: BODIES.Deltas.replace("ONEBYTE", "THREEBYTE"),
    Scaled: scaled(2, "pmax=1000, pdefault=7"),
    Renamed: `${IP_FIELDS} PField sort, fsize=8, ptype=DELTA;`,
  }) + VERSION_1,
);
const bit = (name) => describedSchemes(core).find((scheme) => scheme.name === name).bit;

describe("a DELTA field", () => {
  /** The bytes that a change adds to a packet without one, or "reference". */
  function costOf(form, change) {
    const link = new Link(core, "Deltas");
    const packet = (by) => carrying(...DELTAS.map((each) => u32(`${each}` === `${form}` ? 0xfffffff0 + by : 0)));
    const [, steady, changed] = [0, 0, change].map((by) => link.carry(packet(by)));
    // The eight flags take a byte.
    return changed.kind === "compressed" ? changed.bytes.length - steady.bytes.length - 1 : changed.kind;
  }

  for (const [form, costs] of [
    [["VARONETHREE", "DISALLOWED"], { 1: 1, 255: 1, 256: 3, 65535: 3, 65536: "reference", "-1": "reference" }],
    [["VARONETHREE", "ALLOWED"], { 127: 1, "-128": 1, 128: 3, "-32768": 3, 32768: "reference" }],
    [["ONEBYTE", "DISALLOWED"], { 255: 1, 256: "reference", "-1": "reference" }],
    [["ONEBYTE", "ALLOWED"], { 127: 1, "-128": 1, 128: "reference", "-129": "reference" }],
    [["TWOBYTE", "DISALLOWED"], { 1: 2, 65535: 2, 65536: "reference", "-1": "reference" }],
    [["TWOBYTE", "ALLOWED"], { 32767: 2, "-32768": 2, 32768: "reference" }],
    [["FOURBYTE", "DISALLOWED"], { 1: 4, 2147483647: 4, "-1": "reference" }],
    [["FOURBYTE", "ALLOWED"], { 1: 4, "-2000000000": 4 }],
  ]) {
    test(`with ${form.join(" and negatives ")} takes the bytes of section 4.1`, () => {
      assert.deepEqual(
        Object.fromEntries(Object.keys(costs).map((change) => [change, costOf(form, Number(change))])),
        costs,
      );
    });
  }
});

const numbered = (flow, n) => carrying([flow], u16(n));

describe("contexts", () => {
  test("are reclaimed least recently used first", () => {
    const link = new Link(core, "Scaled");
    const kinds = link.kinds([1, 2, 3, 4, 1, 5, 1, 3, 2].map((flow) => numbered(flow, 0)));
    assert.equal(kinds.map((kind) => kind[0]).join(""), "rrrrcrccr");
  });

  test("show a lost reference that gave one to another flow", () => {
    const link = new Link(core, "Scaled");
    link.kinds([1, 2, 3, 4].map((flow) => numbered(flow, 0)));
    link.compress(numbered(5, 0));
    assert.equal(link.decompress(link.compress(numbered(5, 300))), undefined);
    assert.deepEqual([link.counters.dropNoContext, link.feedBack()], [1, 1]);
    assert.deepEqual(link.kinds([numbered(5, 600), numbered(5, 900)]), ["reference", "compressed"]);
  });

  test("show an outage that wraps the sequence number by the check", () => {
    const link = new Link(core, "Scaled");
    link.carry(numbered(1, 0));
    for (let n = 1; n <= 256; n++) link.compress(numbered(1, 300 * n));
    assert.equal(link.decompress(link.compress(numbered(1, 300 * 257))), undefined);
    assert.equal(link.counters.dropBadCheck, 1);
  });

  test("ask again for a reference, but not for every packet", () => {
    const link = new Link(core, "Scaled");
    link.compress(numbered(1, 0));
    let requests = 0;
    for (let n = 1; n <= 50; n++) {
      link.wait(20);
      link.decompress(link.compress(numbered(1, 300 * n)));
      requests += link.receiver.poll().length;
    }
    assert.equal(requests, 3);
  });
});

test("the format on the line stays as it was released", () => {
  const link = new Link(core, "Scaled");
  const sent = [0, 300, 601].map((n) => hexOf(link.carry(numbered(1, n)).bytes));
  assert.deepEqual(sent, ["4500000100000000000000000000000000000000010000", "011a", "81c6c0004b40"]);
});

test("a class without maxslots takes its contexts from the preset, and its fingerprint does not", () => {
  const descriptions = parseDescriptions(textOf({ Deltas: BODIES.Deltas, Scaled: BODIES.Scaled }));
  const [small, large] = ["tiny", "full"].map((name) => withDescriptions(name, descriptions).descriptions);
  assert.deepEqual(
    [...small, ...large].map(({ slots }) => slots.value),
    [4, 4, 16, 4],
  );
  assert.equal(planOf(small[0]).fingerprint, planOf(large[0]).fingerprint);
});

test("all of version 1 compiles, and keeps its fingerprint", () => {
  assert.equal(describedSchemes(otherCore).at(-1).name, "Everything");
  assert.equal(planOf(parseDescriptions(VERSION_1)[0]).fingerprint, 545827614);
});

describe("rules and actions", () => {
  test("refresh by the clock, even across its wrap", () => {
    const link = new Link(core, "Rules");
    link.wait(2 ** 32 - 3000);
    const kinds = [0, 5000, 1, 5000, 1, 2 ** 30, 1].map((after) => {
      link.wait(after);
      return link.carry(carrying([1])).kind[0];
    });
    assert.equal(kinds.join(""), "rcrcrrc");
    assert.equal(link.counters.debugMessages, 4);
  });

  test("see a flow's variables, and which fields changed", () => {
    const link = new Link(core, "Rules");
    const kinds = link.kinds([1, 1, 9, 9, 9, 9].map((kind) => carrying([kind])));
    assert.deepEqual(kinds, ["reference", "compressed", "ip", "ip", "reference", "compressed"]);
    const { passed, references, compressed, restored, headerBytesIn } = link.counters;
    assert.deepEqual([passed, references, compressed, restored, headerBytesIn], [2, 2, 2, 4, 4 * 21]);
  });

  test("can keep a decompressor silent", () => {
    const link = new Link(core, "Rules");
    link.compress(carrying([1]));
    assert.equal(link.decompress(link.compress(carrying([1]))), undefined);
    assert.equal(link.feedBack(), 0);
  });
});

describe("an INFERRED field", () => {
  test("is checked even with checkformula=false, and no division traps", () => {
    const link = new Link(core, "Checked");
    const kinds = link.kinds(
      [
        [1, 0],
        [1, 2 ** 31],
        [2, 2 ** 31 - 1],
        [2, 5],
      ].map(([n, q]) => carrying([n], u32(q))),
    );
    assert.deepEqual([kinds, link.counters.unpredicted], [["reference", "compressed", "compressed", "reference"], 1]);
  });

  test("can be ICMP's checksum, behind IP options", () => {
    const echo = (n) => {
      const message = join(8, 0, u16(0xf7ff - n), u32(n));
      return ipv4({ options: [1, 1, 1, 0] }, raw(1, message)).build();
    };
    assert.deepEqual(new Link(core, "Sums").kinds([1, 2, 3].map(echo)), ["reference", "compressed", "compressed"]);
  });

  test("can be UDP's checksum over IPv6, and is sent when it is wrong", () => {
    const link = new Link(core, "Sums6");
    const sizes = ["right", "right", "wrong", "off"].map(
      (sum, n) => link.carry(ipv6({}, udp({ sum }, Buffer.alloc(3, n))).build()).bytes.length,
    );
    assert.deepEqual(sizes, [51, 5, 8, 8]);
  });
});

test("a packet that is too short, or whose IP length is wrong, is passed on", () => {
  const packets = [carrying([1, 2]), join(numbered(1, 1), 0)];
  assert.deepEqual(new Link(core, "Scaled").kinds(packets), ["ip", "ip"]);
});

describe("negotiation", () => {
  const ADDRESSES = [{ localAddress: 1 }, { localAddress: 2 }];

  function send(pair, from, packets) {
    const arrived = packets.flatMap((packet) => {
      pair.ends[from].send(packet);
      return pair.settle()[1 - from];
    });
    assert.deepEqual(arrived, packets);
  }

  test("agrees on every scheme beside VJ, in IPCP and in IPv6CP", () => {
    const pair = new Pair(...ADDRESSES, [core, core]).run(200);
    const described = 63 * 256;
    assert.deepEqual(pair.status(Status.Ipv4Schemes), [described | Scheme.Vj, described | Scheme.Vj]);
    assert.deepEqual(pair.status(Status.Ipv6Schemes), [described, described]);
  });

  test("finds a different description out, and keeps those that differ only in names, rules or parameters", () => {
    const pair = new Pair(...ADDRESSES, [core, otherCore]).run(200);
    const agreed = bit("Scaled") | bit("Rules") | Scheme.Vj;
    assert.deepEqual(pair.status(Status.Ipv4Schemes), [agreed, agreed]);
    assert.deepEqual(
      pair.ends.map((end) => end.counter(0x10000 + SchemeCounter.Mismatch)),
      [1, 1],
    );
    send(
      pair,
      0,
      [1, 2, 3].map((seq) => ipv4({ id: seq }, tcp({ seq }, Buffer.alloc(30))).build()),
    );
    assert.equal(pair.ends[0].counter(0x10000 + SchemeCounter.References), 0);
  });

  test("gives each compressor the parameters of its decompressor", () => {
    const settings = ADDRESSES.map((each) => ({ ...each, schemes: bit("Scaled") }));
    const pair = new Pair(...settings, [core, otherCore]).run(200);
    const count = (side, name) => pair.ends[side].counter(0x20000 + SchemeCounter[name]);
    send(
      pair,
      0,
      [0, 7, 14].map((n) => numbered(1, n)),
    );
    send(
      pair,
      1,
      [0, 300, 600].map((n) => numbered(1, n)),
    );
    assert.deepEqual([count(0, "HeaderBytesOut"), count(1, "HeaderBytesOut")], [23 + 2 * 2, 23 + 2 * 2]);
    send(
      pair,
      0,
      [2, 3, 1].map((flow) => numbered(flow, 0)),
    );
    assert.equal(count(0, "References"), 4);
  });

  test("falls back to the built-in schemes with an end that has no descriptions", () => {
    const pair = new Pair(...ADDRESSES, [core, undefined]).run(200);
    assert.deepEqual(pair.status(Status.Ipv4Schemes), [Scheme.Vj, Scheme.Vj]);
    send(pair, 0, [numbered(1, 1)]);
  });

  test("offers the released option, and rejects one that is cut short or out of range", () => {
    const peer = new ScriptedPeer({ schemes: bit("Scaled"), localAddress: 1 }, otherCore);
    peer.open(LCP);
    const offer = optionsIn(peer.take(IPCP, Code.Request).data).find(([type]) => type === 2);
    assert.equal(hexOf(offer), "020b008536917eee010007");
    const head = offer.subarray(2, 8);
    const answers = [
      option(2, head),
      option(2, head, 0, u16(7)),
      option(2, head, 3, u16(1001)),
      option(2, head, 3, u16(1000)),
    ].map((each, id) => {
      peer.send(IPCP, Code.Request, id, each);
      return peer.take(IPCP).code;
    });
    assert.deepEqual(answers, [Code.Reject, Code.Reject, Code.Reject, Code.Ack]);
  });
});
