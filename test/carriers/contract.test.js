import assert from "node:assert/strict";
import { writeFileSync } from "node:fs";
import { describe, test } from "node:test";
import { allowedCombinations } from "../../dist/host/core/combinations.js";
import { Carrier, Endpoint, FramePath, loadCore, loopback, Result, Setting, Status } from "../../dist/host/index.js";
import { DEFAULT_LINE, Wire } from "../../dist/host/sim/wire.js";
import { sample, scratch, thinlink } from "../support/files.js";

describe("a carrier", () => {
  test("takes frames in place of bytes, and the serial line the reverse", () => {
    const end = new Endpoint({ settings: { carrier: Carrier.MplsPw } });
    assert.throws(() => end.transmit(), { result: Result.WrongState });
    assert.throws(() => new Endpoint().transmitFrame(), { result: Result.WrongState });
    assert.equal(end.receiveFrame({ path: FramePath.Main, bytes: new Uint8Array(8) }).result, Result.LinkDown);
    assert.equal(end.transmitFrame(), undefined);
  });

  test("is fixed once the link is started", () => {
    const end = new Endpoint({ settings: { carrier: Carrier.MplsPw } });
    end.open();
    assert.throws(() => end.configure({ carrier: Carrier.Serial }), { result: Result.WrongState });
  });

  test("refuses what only a serial line or PPP can honour, in either order", () => {
    for (const other of [{ lines: 2 }, { window: 7 }, { fcs32: 1 }, { requireAuth: 1 }]) {
      const carrier = { carrier: Carrier.MplsPw };
      assert.throws(() => new Endpoint({ settings: { ...carrier, ...other } }), { result: Result.BadArgument });
      assert.throws(() => new Endpoint({ settings: { ...other, ...carrier } }), { result: Result.BadArgument });
    }
  });

  test("is refused by name where the preset leaves it out", () => {
    const { status, stderr } = thinlink("loopback", sample("voice-v4"), "--preset", "tiny", "--carrier", "l2tp");
    assert.deepEqual([status, stderr], [2, "thinlink: the preset leaves out carrier l2tp; it has serial\n"]);
  });

  test("leaves no code in a preset without it", async () => {
    const namesIn = async (preset) =>
      Buffer.from(WebAssembly.Module.customSections(await loadCore(preset), "name")[0]).toString("latin1");
    const [voice, lowpan] = [await namesIn("voice"), await namesIn("lowpan")];
    assert.match(voice, /assembly\/ppp\//);
    assert.deepEqual(voice.match(/assembly\/(carriers\/|link\/(carriage|frames)|[\w/]*\/late\/)[\w/.]*/g), null);
    // The table's own functions have every row in their names.
    assert.deepEqual(lowpan.match(/carriers\/(l2tp|pseudowire)\/(?!carrier\/(L2tp|Pseudowire))[\w/.]*/g), null);
  });

  test("works in a preset without PPP", async () => {
    const path = scratch("no-ppp.json");
    const set = { PPP: 0, PSEUDOWIRE: 1, AUTH_BYTES: 0, FRAGMENT_CLASSES: 0, VJ_SLOTS: 0 };
    writeFileSync(path, JSON.stringify({ version: 1, base: "voice", set }));
    const core = await loadCore(path);
    const end = new Endpoint({ core });
    assert.deepEqual([end.setting(Setting.Carrier), end.status(Status.BuiltFramings)], [Carrier.MplsPw, 0]);
    assert.throws(() => end.configure({ carrier: Carrier.Serial }), { result: Result.Unsupported });
    const { packets, bytes } = loopback(sample("voice-v4"), { core });
    assert.deepEqual([packets.delivered, packets.wrong], [packets.sent, 0]);
    assert.ok(bytes.line < bytes.ip * 0.7);
  });
});

describe("a forbidden pair", () => {
  for (const [carrier, ...option] of [
    ["mpls-pw", "--compress", "vj"],
    ["mpls-pw", "--compress", "none"],
    ["mpls-pw", "--auth"],
    ["l2tp", "--compress", "lla"],
    ["l2tphc", "--framing", "compact"],
    ["l2tp", "--reliable"],
    ["802.15.4", "--compress", "rohc"],
  ]) {
    test(`${option.join(" ")} on ${carrier} is refused by name`, () => {
      const value = option[0] === "--auth" ? ["pap"] : [];
      const { status, stderr } = thinlink("loopback", sample("voice-v4"), "--carrier", carrier, ...option, ...value);
      assert.equal(status, 2);
      assert.ok(stderr.includes(`${option.join(" ")} cannot be used with --carrier ${carrier}: `), stderr);
    });
  }

  test("is not among the allowed combinations", () => {
    const names = allowedCombinations().map(({ compress, framing, carrier }) => `${compress} ${framing} ${carrier}`);
    for (const name of ["rohc undefined mpls-pw", "vj slip serial", "lla undefined serial"])
      assert.ok(names.includes(name), name);
    for (const name of ["vj undefined mpls-pw", "rohc slip serial"]) assert.ok(!names.includes(name), name);
  });
});

test("a path that reorders loses nothing, holds nothing too long, and follows its seed", () => {
  const orderFor = (seed) => {
    const wire = new Wire({ ...DEFAULT_LINE, reorder: 0.2, reorderDelayMs: 50, seed }, "out");
    for (let number = 0; number < 200; number++) {
      wire.occupy(number * 10000, 1);
      wire.launchLoosely(number);
    }
    return [...wire.arrivals(Number.MAX_VALUE)];
  };
  const order = orderFor(1);
  const inOrder = [...Array(200).keys()];
  assert.deepEqual(
    order.toSorted((a, b) => a - b),
    inOrder,
  );
  assert.notDeepEqual(order, inOrder);
  assert.ok(order.every((number, index) => Math.abs(number - index) <= 5));
  assert.deepEqual(order, orderFor(1));
  assert.notDeepEqual(order, orderFor(2));
});
