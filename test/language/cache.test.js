import assert from "node:assert/strict";
import { readdirSync, truncateSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { beforeEach, test } from "node:test";
import { parseDescriptions, withDescriptions } from "../../dist/host/index.js";
import { cached } from "../../dist/tools/wasm/cache.js";
import { scratch } from "../support/files.js";
import { classOf } from "./support.js";

let compilations = 0;
const presetOf = (body, base = "tiny") => withDescriptions(base, parseDescriptions(classOf("X", 0, body)));
const FIELD = "PField a, fsize=8, ptype=DELTA;";

/** The number of the compilation that the core came from. */
async function origin(preset) {
  return (await cached(preset, async () => Uint8Array.of(++compilations)))[0];
}

beforeEach(() => {
  compilations = 0;
  process.env.THINLINK_CACHE = scratch("cache");
});

test("a core is found by what it is made of, and not by comments or spacing", async () => {
  const presets = [
    presetOf(FIELD),
    presetOf(`# note\n ${FIELD}`),
    presetOf(FIELD.replace("8", "16")),
    presetOf(FIELD, "voice"),
  ];
  const origins = [];
  for (const preset of [...presets, ...presets]) origins.push(await origin(preset));
  assert.deepEqual(origins, [1, 1, 2, 3, 1, 1, 2, 3]);
});

test("a damaged entry is replaced", async () => {
  await origin(presetOf(FIELD));
  truncateSync(join(process.env.THINLINK_CACHE, readdirSync(process.env.THINLINK_CACHE)[0]), 32);
  assert.deepEqual([await origin(presetOf(FIELD)), await origin(presetOf(FIELD))], [2, 2]);
});

test("a folder that cannot be written only costs a compilation", async () => {
  writeFileSync(process.env.THINLINK_CACHE, "");
  assert.deepEqual([await origin(presetOf(FIELD)), await origin(presetOf(FIELD))], [1, 2]);
});
