// Streams that rohc-lib and two vendors made. They are read where they lie, and never copied.
import assert from "node:assert/strict";
import { existsSync, readFileSync } from "node:fs";
import { describe, test } from "node:test";
import { compressCapture, decompressCapture } from "../../dist/host/index.js";
import { readIp, scratch, thinlink } from "../support/files.js";
import { needsShared, SHARED } from "../support/needs.js";

const CASES = `${SHARED}captures/rohc/`;

function cases() {
  const rows = readFileSync(`${CASES}cases.tsv`, "utf8").trim().split("\n").slice(1);
  return rows
    .map((row) => row.split("\t"))
    .map(([name, , , , , peerBytes]) => ({ name, peerBytes: Number(peerBytes) }));
}

function assertRestores(name, stream, rohcLargeCids) {
  const restored = scratch();
  decompressCapture(stream, restored, { settings: { rohcLargeCids } });
  const [got, expected] = [restored, `${CASES}${name}/source.pcap`].map(readIp);
  const first = expected.findIndex(({ bytes }, index) => !got[index]?.bytes.equals(bytes));
  assert.deepEqual([first, got.length], [-1, expected.length], `${name}, large CIDs: ${rohcLargeCids}`);
}

describe("the shared ROHC cases", needsShared("captures/rohc/cases.tsv"), () => {
  test("every peer's stream is restored exactly", () => {
    let count = 0;
    for (const { name } of cases()) {
      for (const size of ["small", "large"].filter((each) => existsSync(`${CASES}${name}/${each}-cid.pcap`))) {
        assertRestores(name, `${CASES}${name}/${size}-cid.pcap`, size === "large");
        count++;
      }
    }
    assert.ok(count > 150, `${count} streams`);
  });

  test("every source survives compress and decompress", () => {
    for (const { name } of cases()) {
      for (const rohcLargeCids of [false, true]) {
        const stream = scratch();
        compressCapture(`${CASES}${name}/source.pcap`, stream, { settings: { rohcLargeCids } });
        assertRestores(name, stream, rohcLargeCids);
      }
    }
  });

  test("no Linux recording takes more bytes than rohc-lib", () => {
    for (const { name, peerBytes } of cases().filter((each) => each.name.startsWith("linux_"))) {
      const { bytes } = compressCapture(`${CASES}${name}/source.pcap`, scratch());
      assert.ok(bytes.compressed <= peerBytes, `${name}: ${bytes.compressed}`);
    }
  });

  test("the command line restores rohc-lib's stream with its timestamps", () => {
    const restored = scratch();
    const { status, json } = thinlink("decompress", `${CASES}linux_voice-v4/small-cid.pcap`, restored, "--json");
    assert.deepEqual([status, json.packets], [0, { read: 1507, written: 1507, refused: 0, skipped: 0 }]);
    assert.deepEqual(readIp(restored), readIp(`${CASES}linux_voice-v4/source.pcap`));
  });
});
