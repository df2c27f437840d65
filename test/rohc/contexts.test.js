import assert from "node:assert/strict";
import { describe, test } from "node:test";
import { Counter, List, loadCore, RohcMode, Signal, Status } from "../../dist/host/index.js";
import { Channel } from "../support/codecs.js";
import { callPacket, extension, hex, hexOf, ipv4, ipv6, join, u16, udp } from "../support/packets.js";
import { Dice } from "../support/random.js";

const datagram = (from, id = 0) => ipv4({ id }, udp({ from }, Buffer.of(1, 2, 3))).build();
const cidOf = (channel) => channel.sender.status(Status.RohcCid);

describe("contexts", () => {
  for (const packetsEach of [1, 2, 5]) {
    test(`a burst of ${packetsEach}-packet flows does not evict a running call`, () => {
      const channel = new Channel({ rohcMaxCid: 3 });
      for (let n = 0; n < 10; n++) channel.carry(callPacket(n));
      for (let flow = 0; flow < 2000; flow++) {
        for (let id = 0; id < packetsEach; id++) channel.carry(datagram(10000 + flow, id), 0);
      }
      assert.equal(channel.carry(callPacket(10)).length, 23);
    });
  }

  test("a new call gets a context from a full table, and an idle flow gives way", () => {
    const channel = new Channel({ rohcMaxCid: 3 });
    for (let id = 0; id < 10; id++) for (const from of [1, 2, 3, 4]) channel.carry(datagram(from, id), 1);
    channel.wait(5000);
    assert.equal(Array.from({ length: 10 }, (_, n) => channel.carry(callPacket(n)).length).at(-1), 23);
  });

  test("RTCP leaves CID 0 to its call, and a call takes it from a stray packet", () => {
    for (const first of [ipv4({}, udp({ to: 5005 }, hex("80c80001 11223344"))).build(), datagram(7)]) {
      const channel = new Channel();
      channel.carry(first);
      channel.carry(callPacket(0));
      assert.equal(cidOf(channel), 0);
    }
  });

  test("a flow that outruns the owner of CID 0 moves there", () => {
    const channel = new Channel();
    const cids = Array.from({ length: 400 }, (_, n) => {
      if (n < 10 || n % 50 === 0) channel.carry(datagram(1, n));
      channel.carry(datagram(2, n));
      return cidOf(channel);
    });
    assert.deepEqual([cids[100], cids.at(-1)], [1, 0]);
  });

  test("large CIDs reach the last context, and one past it is refused", () => {
    const channel = new Channel({ rohcLargeCids: true, rohcMaxCid: 127 });
    const starts = Array.from({ length: 128 }, (_, flow) => hexOf(channel.carry(datagram(flow + 1), 0).subarray(0, 3)));
    assert.deepEqual([starts[0], starts[127]], ["fd0002", "fd7f02"]);
    channel.decompress({ protocol: 5, bytes: hex("fd 8080 02 00") });
    assert.equal(channel.receiver.counter(Counter.DropRohcNoRoom), 1);
  });

  test("RTP is recognised on any port, and DNS that starts like it is not", () => {
    const dice = new Dice(1);
    const channel = new Channel();
    const query = (id) =>
      ipv4({ id }, udp({ to: 53 }, join(0x80, dice.bytes(1), u16(0x0100), hex("0001 0000 0000 0000 00")))).build();
    assert.equal(Array.from({ length: 10 }, (_, id) => channel.carry(query(id)).length).at(-1), 3 + 13);
    assert.ok(
      Array.from({ length: 10 }, (_, n) => channel.carry(callPacket(n, { from: 53, to: 7 })).length).at(-1) <= 24,
    );
  });

  test("a flow that is not worth a context, or cannot be rebuilt, goes uncompressed", () => {
    const channel = new Channel();
    const wrongSum = datagram(1).fill(0, 10, 12);
    const others = [
      ipv4({ fragment: 0x2000 }, udp({}, hex("01"))),
      ipv4({ options: [1, 1, 1, 0] }, udp({}, hex("01"))),
    ].map((each) => each.build());
    for (let n = 0; n < 4; n++) channel.carry(wrongSum);
    for (const packet of [wrongSum, ...others]) assert.deepEqual(channel.carry(packet), packet);
    const request = (label) => ipv6({ label }, udp({}, hex("01"))).build();
    channel.carry(request(1));
    assert.deepEqual(channel.carry(request(2)), request(2));
  });

  test("CONTEXT_REINITIALIZATION sends IR packets again", () => {
    const channel = new Channel();
    for (let n = 0; n < 10; n++) channel.carry(callPacket(n));
    channel.sender.signal(Signal.Reinitialize);
    assert.equal(channel.carry(callPacket(10))[0], 0xfd);
  });

  test("a decompressor without room for a list rejects the flow, which then arrives uncompressed", async () => {
    const channel = new Channel(
      { rohcMode: RohcMode.Optimistic, rohcMaxCid: 3 },
      { receiverCore: await loadCore("voice") },
    );
    const packet = ipv6({}, extension({ units: 20 }, udp({}, hex("01")))).build();
    assert.deepEqual(channel.decompress(channel.compress(packet)), []);
    channel.feedBack();
    assert.deepEqual(channel.decompress(channel.compress(packet)), [packet]);
  });

  for (const preset of ["voice", "full"]) {
    test(`one RTP flow's two contexts take at most 760 bytes in preset ${preset}`, async () => {
      const bytes = new Channel({}, { core: await loadCore(preset) }).sender.status(Status.RohcContextBytes);
      assert.ok(bytes > 200 && bytes <= 760, `${bytes}`);
    });
  }
});

describe("packet sizes", () => {
  function sizesOf(settings, size = 20) {
    const channel = new Channel(settings);
    const sizes = Array.from({ length: 10 }, (_, n) => {
      const pieces = channel.sender.compress(callPacket(n, { size }));
      assert.deepEqual(
        pieces.flatMap((piece) => channel.decompress(piece)),
        [callPacket(n, { size })],
      );
      return pieces.map(({ bytes }) => bytes.length).join("+");
    });
    return { first: sizes[0], last: sizes[9], used: channel.sender.list(List.RohcPacketSizesUsed) };
  }

  test("packets are padded to the next size allowed", () => {
    assert.deepEqual(sizesOf({ rohcPacketSizes: [80, 25] }), { first: "80", last: "25", used: [80, 25] });
  });

  test("a packet above every size is segmented, unless large packets are allowed", () => {
    assert.equal(sizesOf({ rohcPacketSizes: [10, 30], rohcMrru: 200 }).first, "30+30+10");
    assert.equal(sizesOf({ rohcPacketSizes: [10, 30], rohcMrru: 200, rohcLargePackets: true }).first, "60");
  });

  test("given only their number, the sizes follow from the payloads", () => {
    const settings = { rohcPacketSizeCount: 2, rohcPayloadSizes: [20] };
    assert.deepEqual(sizesOf(settings).used, [92, 21]);
    assert.deepEqual(sizesOf({ ...settings, rohcMrru: 200 }), { first: "26+26+21", last: "26", used: [26, 21] });
  });
});
