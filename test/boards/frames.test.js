import assert from "node:assert/strict";
import { describe, test } from "node:test";
import { endsFor } from "../../dist/host/boards/ends.js";
import { NearEnd } from "../../dist/host/boards/near-end.js";
import { bench, loadCore, startBoard } from "../../dist/host/index.js";
import { readIp, sample, writeCapture } from "../support/files.js";
import { checksum, hex, join, u16, u32 } from "../support/packets.js";
import { Dice } from "../support/random.js";
import { connected, needsBoard, run } from "./support.js";

describe("802.15.4 frames over the micro:bit's UART", needsBoard("microbit"), () => {
  /** The last ones need fragments. */
  const longest = readIp(sample("mqtt-v6"))
    .filter(({ bytes }) => bytes.length <= 1280)
    .sort((a, b) => a.bytes.length - b.bytes.length);
  const capture = writeCapture([...readIp(sample("coap-v6")).slice(0, 60), ...longest.slice(-20)]);

  test("carry a capture there and back", async () => {
    const { status, json } = await run([
      "loopback",
      capture,
      "--board",
      "microbit",
      "--preset",
      "lowpan",
      "--carrier",
      "802.15.4",
      "--json",
    ]);
    assert.deepEqual([status, json.packets.delivered, json.drops], [0, 80, {}]);
  });

  test("are the same as from Wasm, and have no codec to measure alone", async () => {
    const { packets, instructionsPerPacket } = await bench(capture, { board: "microbit", preset: "lowpan" });
    assert.deepEqual([packets.delivered, packets.wrong, instructionsPerPacket.compress], [80, 0, null]);
    assert.ok(instructionsPerPacket.send > 1000 && instructionsPerPacket.receive > 1000);
  });

  test("bring the answer to a ping for either link address, after garbage", async (t) => {
    const board = await startBoard("microbit", { preset: "lowpan" });
    t.after(board.stop);
    const device = await connected(t, board);
    const core = await loadCore("lowpan");
    await device.configure(1, {
      shortAddress: 0x1234,
      extendedAddressHigh: 0x00112233,
      extendedAddressLow: 0x44556677,
    });
    const near = new NearEnd(device, endsFor({ core }).medium, { core });
    t.after(() => near.stop());
    await near.open(true);
    device.write(new Dice(1).bytes(3000));
    const ping = (type, from, to) => {
      const [addresses, data] = [hex(`fe80000000000000 ${from} fe80000000000000 ${to}`), new Dice(2).bytes(300)];
      return join(
        u32(6 << 28),
        u16(304),
        58,
        64,
        addresses,
        type,
        0,
        u16(checksum(addresses, u16(304), u16(58), type, 0, data)),
        data,
      );
    };
    for (const own of ["000000fffe001234", "0211223344556677"]) {
      const answer = new Promise((resolve) => (near.onPacket = resolve));
      near.send(ping(128, "000000fffe000001", own));
      assert.deepEqual(Buffer.from(await answer), ping(129, own, "000000fffe000001"));
    }
  });
});
