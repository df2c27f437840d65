// The peers' streams of this profile, and their figures. They are read where they lie, and never copied.
import assert from "node:assert/strict";
import { existsSync, readFileSync } from "node:fs";
import { describe, test } from "node:test";
import { compressCapture, decompressCapture } from "../../dist/host/index.js";
import { ROOT, readIp, sample, scratch, thinlink } from "../support/files.js";
import { needsCortexM, needsShared, SHARED } from "../support/needs.js";

const CASES = `${SHARED}captures/rohc/`;
const LWIP_LINE_BYTES = 52149;
const ROHC_LIB_INSTRUCTIONS = 9564;

function tcpCases() {
  const rows = readFileSync(`${CASES}cases.tsv`, "utf8").matchAll(/^(\S+)\t\S*6\S*\t.*\t(\d+)$/gm);
  return [...rows].map(([, name, peerBytes]) => ({ name, peerBytes: Number(peerBytes) }));
}

describe("the shared cases of the TCP profile", needsShared("captures/rohc/cases.tsv"), () => {
  test("every stream is restored exactly", () => {
    const streams = tcpCases()
      .flatMap(({ name }) => ["small", "large"].map((size) => [name, size, `${CASES}${name}/${size}-cid.pcap`]))
      .filter(([, , path]) => existsSync(path));
    assert.ok(streams.length > 40, `${streams.length} streams`);
    for (const [name, size, path] of streams) {
      const restored = scratch();
      decompressCapture(path, restored, { settings: { rohcLargeCids: size === "large" } });
      const bytesOf = (file) => readIp(file).map(({ bytes }) => bytes);
      assert.deepEqual(bytesOf(restored), bytesOf(`${CASES}${name}/source.pcap`), `${name}, ${size} CIDs`);
    }
  });

  test("no Linux recording takes more bytes than rohc-lib", () => {
    const recordings = tcpCases().filter(({ name }) => name.startsWith("linux_"));
    assert.notEqual(recordings.length, 0);
    for (const { name, peerBytes } of recordings) {
      const { compressed } = compressCapture(`${CASES}${name}/source.pcap`, scratch()).bytes;
      assert.ok(compressed <= peerBytes, `${name}: ${compressed}`);
    }
  });
});

test("by default, mqtt-v4 takes at most half of lwIP's line bytes", () => {
  const { status, json } = thinlink("loopback", sample("mqtt-v4"), "--json");
  assert.deepEqual([status, json.packets.delivered], [0, 761]);
  assert.ok(json.bytes.line <= LWIP_LINE_BYTES / 2, `${json.bytes.line}`);
});

test("the tcp preset fits 16 KiB, and takes at most half of rohc-lib's instructions", needsCortexM(), () => {
  const preset = "tcp";
  const { json } = thinlink("bench", sample("mqtt-v4"), "--board", "mps2-an386", "--preset", preset, "--json");
  const { compress, decompress } = json.instructionsPerPacket;
  assert.deepEqual([json.packets.delivered, json.packets.wrong], [761, 0]);
  assert.ok(json.ramBytes <= 16384, `${json.ramBytes}`);
  assert.ok(compress + decompress <= ROHC_LIB_INSTRUCTIONS / 2, `${compress} + ${decompress}`);
});
