import assert from "node:assert/strict";
import { once } from "node:events";
import { test } from "node:test";
import { Compressor, Decompressor, Link, Result, RohcMode, Scheme, Status } from "../../dist/host/index.js";
import { openPort } from "../../dist/host/serial/port.js";
import { readIp, sample, scratch } from "../support/files.js";
import { call, ipv4, udp } from "../support/packets.js";

const bytesOf = (packets) => packets.map(({ bytes }) => bytes);

async function joined(t, options) {
  const links = [new Link(options), new Link(options)];
  for (const [index, line] of links[0].lines.entries()) line.pipe(links[1].lines[index]).pipe(line);
  t.after(() => {
    for (const link of links) link.destroy();
  });
  await Promise.all(links.map((link) => once(link, "up")));
  return links;
}

async function carry(from, to, packets) {
  const received = [];
  const all = new Promise((resolve) => {
    to.on("packet", (packet) => received.push(Buffer.from(packet)) === packets.length && resolve());
  });
  for (const packet of packets) while (from.send(packet) === Result.QueueFull) await once(from, "room");
  await all;
  return received;
}

for (const [name, settings] of Object.entries({ plain: {}, numbered: { window: 7 }, bundled: { lines: 2 } })) {
  test(`two ${name} links piped together carry more than their queues hold`, async (t) => {
    const [near, far] = await joined(t, { settings });
    const packets = readIp(sample("download-v4"))
      .map(({ bytes }) => bytes)
      .filter((bytes) => bytes.length > 1000);
    assert.deepEqual(await carry(near, far, packets), packets);
  });
}

test("a paced link lets a call overtake a long packet that has begun to leave", async (t) => {
  const [near, far] = await joined(t, { baud: 19200 });
  const sizes = [];
  far.on("packet", (packet) => sizes.push(packet.length));
  const [long, voice] = [ipv4({}, udp({ to: 9 }, Buffer.alloc(1400, 1))), ipv4({ tos: 0xb8 }, udp({}, Buffer.of(1)))];
  const before = near.bytes.sent;
  near.send(long.build());
  while (near.bytes.sent < before + 100) await once(near, "data");
  near.send(voice.build());
  while (sizes.length < 2) await once(far, "packet");
  assert.deepEqual(sizes, [29, 1428]);
});

test("closing a link takes the peer down and ends the stream", async (t) => {
  const [near, far] = await joined(t);
  await Promise.all([near.close(), once(far, "down"), once(near, "close")]);
  assert.equal(far.endpoint.status(Status.Ipv4Open), 0);
});

test("a link comes back after its line does", async (t) => {
  const [near, far] = await joined(t);
  near.lineDown();
  await once(near, "down");
  near.lineUp();
  await Promise.all([once(near, "up"), once(far, "up")]);
  assert.deepEqual(await carry(near, far, bytesOf(call(3))), bytesOf(call(3)));
});

test("a stand-alone compressor and decompressor carry a call, and feedback changes its mode", () => {
  let now = 0;
  const options = { clock: () => now, settings: { schemes: Scheme.Rohc, rohcMode: RohcMode.Reliable } };
  const [compressor, decompressor] = [new Compressor(options), new Decompressor(options)];
  let [size, replies] = [0, 0];
  for (const packet of bytesOf(call(50))) {
    now += 20;
    const [compressed] = compressor.compress(packet);
    assert.deepEqual(decompressor.decompress(compressed).map(Buffer.from), [packet]);
    for (const feedback of decompressor.feedback()) {
      compressor.takeFeedback(feedback);
      replies++;
    }
    size = packet.length - compressed.bytes.length;
  }
  assert.ok(replies > 0 && size >= 36, `${replies} replies, ${size} bytes saved`);
});

test("a port that is absent, or no port at all, gets advice", async () => {
  await assert.rejects(openPort(scratch("tty"), { baud: 9600 }), /no such port; plug.*ports (were )?found/i);
  await assert.rejects(openPort("/dev/null", { baud: 9600 }), /not a serial port/);
});
