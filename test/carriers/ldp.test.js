import assert from "node:assert/strict";
import { describe, test } from "node:test";
import { FrameLink } from "../../dist/host/carriers/frame-link.js";
import { readHello, targetedHello } from "../../dist/host/carriers/ldp/format.js";
import { LdpSession } from "../../dist/host/carriers/ldp/session.js";
import { Carrier, FramePath } from "../../dist/host/index.js";
import { hex, hexOf, join, u16, u32 } from "../support/packets.js";
import { Dice } from "../support/random.js";
import { Ldp, ldp, pwFec, tlv } from "./support.js";

const [OURS, THEIRS] = [0xc0000201, 0xc0000204];
const pdu = (...messages) => tlv(1, u32(THEIRS), u16(0), ...messages);
const initialization = ({ version = 1, seconds = 180, receiver = OURS } = {}) =>
  ldp(0x200, tlv(0x500, u16(version), u16(seconds), u32(0), u32(receiver), u16(0)));
const KEEPALIVE = ldp(0x201);

function passive() {
  const seen = { written: [], messages: [], isUp: false };
  const session = new LdpSession(
    { lsrId: OURS, peerLsrId: THEIRS, isActive: false },
    {
      write: (bytes) => seen.written.push(bytes),
      operational: () => Object.assign(seen, { isUp: true }),
      message: (bytes) => seen.messages.push(hexOf(bytes)),
      ended: (reason) => Object.assign(seen, { isUp: false, reason }),
    },
    0,
  );
  return Object.assign(seen, { session, status: () => seen.written.at(-1).readUInt32BE(22) });
}

function operational(options) {
  const end = passive();
  end.session.receive(pdu(initialization(options), KEEPALIVE), 0);
  assert.ok(end.isUp);
  return end;
}

describe("an LDP session", () => {
  test("comes up from bytes that are cut anywhere, and passes label messages on", () => {
    const end = passive();
    const mapping = ldp(Ldp.mapping, pwFec({}));
    const address = ldp(0x300, tlv(0x101, u16(1), u32(THEIRS)));
    for (const byte of join(pdu(initialization()), pdu(KEEPALIVE, address, mapping)))
      end.session.receive(Buffer.of(byte), 0);
    assert.deepEqual([end.isUp, end.messages], [true, [hexOf(mapping)]]);
    const answer =
      "0001 0028 c0000201 0000  0200 0016 00000001 0500 000e 0001 001e 0000 0000 c0000204 0000  0201 0004 00000002";
    assert.deepEqual(end.written, [hex(answer)]);
  });

  test("keeps to the lower KeepAlive time", () => {
    const end = operational({ seconds: 9 });
    end.session.tick(3000);
    assert.equal(end.written.at(-1).readUInt16BE(10), 0x201);
    end.session.tick(9000);
    assert.deepEqual([end.reason, end.status()], ["KeepAliveTimerExpired", 0x80000014]);
  });

  test("reports an unknown message unless its U bit is set, and goes on", () => {
    const end = operational();
    end.session.receive(pdu(ldp(0xbf00), ldp(0x3f00)), 0);
    assert.deepEqual([end.written.length, end.status(), end.isUp], [2, 4, true]);
  });

  test("ends at the peer's fatal notification", () => {
    const end = operational();
    end.session.receive(pdu(ldp(Ldp.notification, tlv(0x300, u32(0x8000000a), u32(0), u16(0)))), 0);
    assert.equal(end.reason, "the peer's Shutdown");
  });

  for (const [what, bytes, code] of [
    ["another version", hex("0002 000e"), 0x02],
    ["a PDU that is too long", hex("0001 ffff"), 0x03],
    ["a message that overruns its PDU", pdu(hex("0201 0009 00000001")), 0x05],
    ["a TLV that overruns its message", pdu(ldp(0x200, hex("0500 0020"))), 0x07],
    ["another receiver", pdu(initialization({ receiver: 7 })), 0x10],
    ["a KeepAlive time of 0", pdu(initialization({ seconds: 0 })), 0x18],
    ["a mapping before it is up", pdu(ldp(Ldp.mapping, pwFec({}))), 0x0a],
  ]) {
    test(`is refused for ${what}`, () => {
      const end = passive();
      end.session.receive(bytes, 0);
      assert.deepEqual([end.status(), end.isUp, end.messages], [0x80000000 + code, false, []]);
    });
  }

  test("throws at no damaged stream or Hello", () => {
    const dice = new Dice(1);
    const stream = join(pdu(initialization()), pdu(KEEPALIVE, ldp(Ldp.notification, tlv(0x300, u32(0x28)))));
    for (let count = 0; count < 3000; count++) {
      assert.doesNotThrow(() => passive().session.receive(dice.damage(stream), 0));
      assert.doesNotThrow(() => readHello(Buffer.from(dice.damage(targetedHello(OURS, 1))), 0));
    }
  });
});

test("only a targeted Hello counts, and its source stands in for a transport address", () => {
  const hello = (flags) => pdu(ldp(0x100, tlv(0x400, u16(0), u16(flags))));
  assert.deepEqual(readHello(hello(0x8000), 9), { lsrId: THEIRS, holdSeconds: 45, transportAddress: 9 });
  assert.equal(readHello(hello(0), 9), undefined);
});

test("each of a burst of withdrawals is answered, however slow the path", (t) => {
  const types = [];
  const link = new FrameLink({ baud: 300, settings: { carrier: Carrier.MplsPw } }, ({ bytes }) => {
    types.push(Buffer.from(bytes).readUInt16BE());
    return bytes.length;
  });
  t.after(() => link.destroy());
  link.lineUp();
  for (let id = 2; id < 302; id++)
    link.receive({ path: FramePath.Signalling, bytes: ldp(Ldp.withdraw, pwFec({ id })) });
  assert.deepEqual(types, [Ldp.mapping, ...Array(300).fill(Ldp.release)]);
});
