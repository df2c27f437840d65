import assert from "node:assert/strict";
import { createHash } from "node:crypto";
import { describe, test } from "node:test";
import { Carrier, Counter, FramePath, L2tpRole, Phase, Result, Scheme, Status } from "../../dist/host/index.js";
import { callPacket, join, u16, u32 } from "../support/packets.js";
import { Dice } from "../support/random.js";
import {
  avp,
  carried,
  control,
  controlsIn,
  converse,
  drain,
  give,
  isUp,
  PEER,
  STRANGER,
  started,
  Type,
} from "./support.js";

const SECRET = Buffer.from("a shared secret");
const md5 = (...parts) =>
  createHash("md5")
    .update(join(...parts))
    .digest();
const lac = (settings, credentials) => started({ carrier: Carrier.L2tp, ...settings }, { credentials });
const lns = (settings, credentials) =>
  started({ carrier: Carrier.L2tp, l2tpRole: L2tpRole.Lns, ...settings }, { credentials, seed: 2 });
const START = [avp(2, u16(0x100)), avp(3, u32(3)), avp(7, "peer"), avp(9, u16(700))];
const resultOf = (message) => message.avps.get(1).readUInt32BE().toString(16);

/** The far end of a tunnel, which numbers its messages and acknowledges those that it is answered with. */
class Player {
  ns = 0;
  nr = 0;
  tunnel = 0;
  session = 0;

  constructor(end) {
    this.end = end;
  }

  hear() {
    const messages = controlsIn(drain(this.end)).filter(({ type }) => type !== undefined);
    for (const { ns, avps, type } of messages) {
      this.nr = ns + 1;
      this.tunnel = avps.get(9)?.readUInt16BE() ?? this.tunnel;
      if (type !== Type.cdn) this.session = avps.get(14)?.readUInt16BE() ?? this.session;
    }
    return messages;
  }

  say(type, ...avps) {
    const session = type > Type.icrq ? this.session : 0;
    give(this.end, control({ ...this, session }, type, ...avps));
    this.ns++;
    return this.hear();
  }
}

function tunnelTo(end) {
  const player = new Player(end);
  player.say(Type.sccrq, ...START);
  player.say(Type.scccn);
  return player;
}

function sessionTo(end, ...extra) {
  const player = tunnelTo(end);
  player.say(Type.icrq, avp(14, u16(900)), avp(15, u32(1)));
  give(end, control(player, Type.iccn, avp(24, u32(9600)), avp(19, u32(1)), ...extra));
  player.ns++;
  return player;
}

function linked(settings = {}, lnsSettings = settings) {
  const ends = [lac(settings), lns(lnsSettings)];
  const log = converse(ends);
  assert.ok(ends.every(isUp));
  return Object.assign(ends, { log });
}

describe("the control channel", () => {
  test("numbers the set-up as appendix B.1 does", () => {
    const seen = controlsIn(linked().log).map(({ type, ns, nr }) => [type, ns, nr]);
    assert.deepEqual(seen, [
      [1, 0, 0],
      [2, 0, 1],
      [3, 1, 1],
      [10, 2, 1],
      [11, 1, 3],
      [12, 3, 2],
      [undefined, 2, 4],
    ]);
  });

  test("sends again after 1, 2, 4, 8 and 8 seconds, gives up, and starts afresh after the hold-off", () => {
    const end = lac();
    const sent = [];
    for (let now = 0; now <= 34000; now += end.tick(now)) {
      end.tick(now);
      sent.push(...controlsIn(drain(end)).map(({ ns, avps }) => [now, ns, avps.get(9).readUInt16BE()]));
    }
    assert.deepEqual(
      sent.map(([time]) => time),
      [0, 1000, 3000, 7000, 15000, 23000, 34000],
    );
    assert.equal(new Set(sent.map(([, ns, id]) => `${ns} ${id}`)).size, 2);
    assert.deepEqual([end.counter(Counter.TunnelRetransmissions), end.counter(Counter.TunnelTimeouts)], [5, 1]);
  });

  test("doubles a short wait until it has passed 8 seconds", () => {
    const end = lac({ l2tpRetransmitMs: 300, l2tpRetries: 7 });
    const times = [];
    for (let now = 0; now < 30000; now += end.tick(now)) {
      end.tick(now);
      times.push(...drain(end).map(() => now));
    }
    assert.deepEqual(times, [0, 300, 900, 2100, 4500, 9300, 18900, 28500]);
  });

  test("connects its call with a framing that the LNS has", () => {
    const types = [3, 2].map((capabilities) => {
      const player = new Player(lac());
      player.hear();
      player.say(Type.sccrp, ...START.with(1, avp(3, u32(capabilities))));
      const [connected] = player.say(Type.icrp, avp(14, u16(900)));
      return connected.avps.get(19).readUInt32BE();
    });
    assert.deepEqual(types, [1, 2]);
  });

  test("lets VJ leave its slot out only where sequence numbers tell of a loss", () => {
    for (const l2tpSequencing of [0, 1]) {
      const offer = join(2, 6, u16(0x2d));
      const { bytes } = linked({ schemes: Scheme.Vj, l2tpSequencing }).log.find((each) => each.bytes.includes(offer));
      assert.equal(bytes[bytes.indexOf(offer) + 5], l2tpSequencing);
    }
  });

  test("acknowledges a duplicate without acting on it, and leaves an early message to come again", () => {
    const end = lns();
    const player = tunnelTo(end);
    give(end, control({ ...player, ns: 1 }, Type.scccn));
    assert.deepEqual(
      controlsIn(drain(end)).map(({ type, nr }) => [type, nr]),
      [[undefined, 2]],
    );
    assert.equal(give(end, control({ ...player, ns: 3 }, Type.stop)).result, Result.Dropped);
    assert.notEqual(end.status(Status.TunnelId), 0);
  });

  test("keeps to the peer's window", () => {
    const player = new Player(lac());
    player.hear();
    assert.deepEqual(
      player.say(Type.sccrp, ...START, avp(10, u16(1))).map(({ type }) => type),
      [Type.scccn],
    );
    give(player.end, control(player));
    assert.deepEqual(
      player.hear().map(({ type }) => type),
      [Type.icrq],
    );
  });

  test("sends HELLO after a minute of silence, and ends the tunnel if that is not answered", () => {
    const end = lns();
    tunnelTo(end);
    assert.equal(end.tick(0), 60000);
    end.tick(60000);
    assert.equal(controlsIn(drain(end))[0].type, Type.hello);
    for (let now = 61000; now <= 92000; now += 1000) {
      end.tick(now);
      drain(end);
    }
    assert.equal(end.status(Status.TunnelId), 0);
  });

  test("gives up a peer that acknowledges and never answers", () => {
    const player = new Player(lac());
    player.hear();
    give(player.end, control(player));
    player.end.tick(48000);
    assert.equal(player.end.counter(Counter.TunnelTimeouts), 1);
  });

  test("comes up when a third of all frames is lost", () => {
    for (let seed = 1; seed <= 20; seed++) {
      const [dice, ends] = [new Dice(seed), [lac(), lns()]];
      for (let now = 0; !ends.every(isUp); now += 500) {
        assert.ok(now < 600000, `seed ${seed}`);
        for (const end of ends) end.tick(now);
        converse(ends, () => !dice.chance(1 / 3));
      }
    }
  });

  test("closes with LCP's Terminate-Request and then StopCCN, and opens again", () => {
    const ends = linked();
    ends[0].close();
    const log = converse(ends);
    assert.equal(log[0].bytes.subarray(8, 13).toString("hex"), "ff03c02105");
    assert.deepEqual(
      controlsIn(log).map(({ type }) => type),
      [Type.stop, undefined],
    );
    assert.deepEqual([ends[0].status(Status.Phase), ends[1].status(Status.TunnelResult)], [Phase.Dead, 0x60000]);
    ends[0].open();
    converse(ends);
    carried(ends, callPacket(0));
  });

  test("of a LAC starts again when the LNS has closed and opened", () => {
    const ends = linked();
    ends[1].close();
    converse(ends);
    ends[1].open();
    for (const end of ends) end.tick(3000);
    converse(ends);
    carried(ends, callPacket(0));
  });
});

describe("an LNS", () => {
  for (const [what, avps, result] of [
    ["an unknown mandatory pair", [...START, avp(999)], "20008"],
    ["a vendor's mandatory pair", [...START, avp(1, u16(1), { vendor: 9 })], "20008"],
    ["a reserved bit in a mandatory pair", [...START, avp(8, "x", { bits: 0x8400 })], "20008"],
    ["a window of 0", [...START, avp(10, u16(0))], "20003"],
    ["no host name", START.toSpliced(2, 1), "20003"],
    ["another version", START.with(0, avp(2, u16(0x200))), "50100"],
    ["a challenge that it has no secret for", [...START, avp(11, "1234")], "40000"],
  ]) {
    test(`answers ${what} with StopCCN`, () => {
      const [stop] = new Player(lns()).say(Type.sccrq, ...avps);
      assert.deepEqual([stop.type, stop.tunnel, resultOf(stop)], [Type.stop, 700, result]);
    });
  }

  test("passes over what is unknown or faulty and not mandatory", () => {
    const optional = [avp(999, [], { bits: 0 }), avp(10, "odd", { bits: 0 })];
    assert.equal(new Player(lns()).say(Type.sccrq, ...START, ...optional)[0].type, Type.sccrp);
  });

  test("ends only the session for an unknown mandatory pair in a call's message", () => {
    const end = lns();
    const [cdn] = tunnelTo(end).say(Type.icrq, avp(14, u16(900)), avp(15, u32(1)), avp(999));
    assert.deepEqual([cdn.type, cdn.session, resultOf(cdn)], [Type.cdn, 900, "20008"]);
    assert.notEqual(end.status(Status.TunnelId), 0);
  });

  test("refuses a second call and an outgoing one, and keeps the first", () => {
    const end = lns();
    const player = sessionTo(end);
    assert.equal(resultOf(player.say(Type.icrq, avp(14, u16(901)), avp(15, u32(2)))[0]), "40000");
    assert.equal(resultOf(player.say(Type.ocrq, avp(14, u16(902)))[0]), "50000");
    assert.equal(end.status(Status.SessionId), player.session);
    player.say(Type.cdn, avp(1, u16(3)), avp(14, u16(900)));
    assert.deepEqual([end.status(Status.SessionId), end.status(Status.TunnelResult)], [0, 0x30000]);
  });

  test("keeps its tunnel from other hosts, and from a second SCCRQ", () => {
    const ends = linked();
    const tunnel = ends[1].status(Status.TunnelId);
    give(ends[1], control({ tunnel, ns: 4, nr: 2 }, Type.stop, avp(1, u16(1))), FramePath.Main, STRANGER);
    for (const source of [STRANGER, PEER]) give(ends[1], control({}, Type.sccrq, ...START), FramePath.Main, source);
    assert.deepEqual(
      [Counter.DropWrongPeer, Counter.DropTunnelBusy].map((name) => ends[1].counter(name)),
      [1, 2],
    );
    carried(ends, callPacket(0));
  });

  test("takes a LAC that has restarted, once the old tunnel has timed out", () => {
    const ends = linked();
    ends[0] = started({ carrier: Carrier.L2tp }, { seed: 9 });
    for (let now = 0; !isUp(ends[0]); now += 1000) {
      assert.ok(now <= 40000);
      for (const end of ends) end.tick(now);
      converse(ends);
    }
  });
});

describe("tunnel authentication", () => {
  const credentials = { tunnelSecret: SECRET, hostName: "concentrator" };

  test("answers a challenge as CHAP does, with the message's type as the identifier", () => {
    const end = lns({}, credentials);
    const player = new Player(end);
    const [{ avps }] = player.say(Type.sccrq, ...START, avp(11, "a challenge"));
    assert.deepEqual(avps.get(13), md5(Buffer.of(2), SECRET, Buffer.from("a challenge")));
    assert.equal(`${avps.get(7)}`, "concentrator");
    player.say(Type.scccn, avp(13, md5(Buffer.of(3), SECRET, avps.get(11))));
    assert.notEqual(end.status(Status.TunnelId), 0);
  });

  for (const [what, respond] of [
    ["no response", () => []],
    ["another secret", (challenge) => [avp(13, md5(Buffer.of(3), Buffer.from("guess"), challenge))]],
    ["the response of an SCCRP", (challenge) => [avp(13, md5(Buffer.of(2), SECRET, challenge))]],
  ]) {
    test(`refuses ${what}`, () => {
      const end = lns({}, credentials);
      const player = new Player(end);
      const [{ avps }] = player.say(Type.sccrq, ...START);
      assert.equal(resultOf(player.say(Type.scccn, ...respond(avps.get(11)))[0]), "40000");
      assert.deepEqual([end.status(Status.TunnelId), end.counter(Counter.AuthFailures)], [0, 1]);
    });
  }

  test("cannot be skipped by placing a call at once", () => {
    const player = new Player(lns({}, credentials));
    player.say(Type.sccrq, ...START);
    assert.equal(player.say(Type.icrq, avp(14, u16(900)), avp(15, u32(1)))[0].type, Type.stop);
  });

  test("of a LAC refuses an LNS that does not prove itself", () => {
    const player = new Player(lac({}, credentials));
    player.hear();
    assert.equal(resultOf(player.say(Type.sccrp, ...START)[0]), "40000");
  });

  test("reveals hidden pairs of one block and of several", () => {
    const vector = Buffer.from("a random vector!");
    const hidden = (attribute, value) => {
      const text = join(u16(value.length), value, Buffer.alloc(3, 0x55));
      for (let at = 0; at < text.length; at += 16) {
        const key = at === 0 ? md5(u16(attribute), SECRET, vector) : md5(SECRET, text.subarray(at - 16, at));
        text.set(
          text.subarray(at, at + 16).map((byte, index) => byte ^ key[index]),
          at,
        );
      }
      return avp(attribute, text, { bits: 0xc000 });
    };
    const challenge = Buffer.from("a challenge that takes three blocks");
    const avps = [...START.slice(0, 3), avp(36, vector), hidden(9, u16(4242)), hidden(11, challenge)];
    const [reply] = new Player(lns({}, credentials)).say(Type.sccrq, ...avps);
    assert.deepEqual([reply.tunnel, reply.avps.get(13)], [4242, md5(Buffer.of(2), SECRET, challenge)]);
  });
});

describe("data messages", () => {
  const packet = callPacket(0);
  const overhead = ({ path, bytes }) => bytes.length - packet.length + (path === FramePath.Main ? 28 : 20);
  const hc = { carrier: Carrier.L2tphc, schemes: 0 };

  for (const [what, settings, bytes, lnsSettings] of [
    ["L2TP", { schemes: 0 }, 40],
    ["L2TPHC", hc, 20],
    ["L2TPHC without its second pair", hc, 24, { ...hc, l2tphcOmitsPpp: 0 }],
    ["L2TPHC towards an LNS without it", hc, 40, { schemes: 0 }],
    ["L2TP towards an LNS with L2TPHC", { schemes: 0 }, 40, hc],
    ["L2TPHC towards other code points", hc, 40, { ...hc, l2tphcNoHeaderAvp: 200 }],
    ["L2TPHC for another protocol", { ...hc, l2tphcProtocol: 0x57 }, 40],
    ["short headers", { schemes: 0, l2tpShortHeaders: 1 }, 35],
    ["sequence numbers that the LAC asks for", { ...hc, l2tpSequencing: 1 }, 44, hc],
    ["sequence numbers that the LNS starts", hc, 44, { ...hc, l2tpSequencing: 1 }],
  ]) {
    test(`take ${bytes} bytes each way with ${what}`, () => {
      const ends = linked(settings, lnsSettings);
      assert.deepEqual([overhead(carried(ends, packet)), overhead(carried(ends.toReversed(), packet))], [bytes, bytes]);
    });
  }

  test("are read with an offset, padding and no length", () => {
    const ends = linked({ schemes: 0 });
    const ids = [Status.TunnelId, Status.SessionId].map((name) => u16(ends[1].status(name)));
    const { packets } = give(ends[1], join(u16(0x0202), ...ids, u16(3), Buffer.alloc(3), Buffer.of(0x21), packet));
    assert.deepEqual(Buffer.from(packets[0]), packet);
  });

  test("are dropped when numbered and late", () => {
    const ends = linked({ schemes: 0, l2tpSequencing: 1 });
    for (const n of [0, 1]) ends[0].send(callPacket(n));
    const results = drain(ends[0])
      .reverse()
      .map(({ bytes }) => give(ends[1], bytes).result);
    assert.deepEqual([results, ends[1].counter(Counter.DropOutOfOrder)], [[Result.Ok, Result.Dropped], 1]);
  });

  test("offer L2TPHC in two pairs that are not mandatory", () => {
    const request = controlsIn(linked(hc).log).find(({ type }) => type === Type.icrq);
    assert.equal(request.bytes.subarray(-14).toString("hex"), "00060000ff01" + "00080000ff020021");
  });

  test("on the parallel channel are taken only from the peer, and only once it is agreed", () => {
    const [agreed, plain] = [linked(hc)[1], linked({ schemes: 0 }, hc)[1]];
    assert.equal(give(agreed, packet, FramePath.Parallel).packets.length, 1);
    assert.equal(give(agreed, packet, FramePath.Parallel, STRANGER).result, Result.Dropped);
    assert.equal(agreed.counter(Counter.DropWrongPeer), 1);
    assert.equal(give(plain, packet, FramePath.Parallel).result, Result.Dropped);
  });
});

test("damaged frames never trap, and the tunnel comes back after them", () => {
  for (let seed = 1; seed <= 60; seed++) {
    const dice = new Dice(seed);
    const ends = [lac, lns].map((make) => make({ carrier: Carrier.L2tphc }, { tunnelSecret: SECRET }));
    let now = 0;
    const step = (passes) => {
      now += 1000;
      for (const end of ends) end.tick(now);
      converse(ends, passes);
    };
    for (let count = 0; count < 40; count++) {
      ends[count % 2].send(callPacket(count));
      step(({ bytes, path }, from) => {
        if (dice.chance(0.2)) give(ends[1 - from], dice.damage(bytes), dice.chance(0.9) ? path : dice.below(4));
        return true;
      });
    }
    for (let calm = 0; calm < 150 || !ends.every(isUp); calm++) {
      assert.ok(calm < 400, `seed ${seed}`);
      step();
    }
  }
});
