// The TCP profile beside the peers' figures.
import assert from "node:assert/strict";
import { test } from "node:test";
import { sample, thinlink } from "../support/files.js";
import { needsCortexM } from "../support/needs.js";

const LWIP_LINE_BYTES = 52149;
const ROHC_LIB_INSTRUCTIONS = 9564;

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
