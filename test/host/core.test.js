import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { dirname, join, relative } from "node:path";
import { describe, test } from "node:test";
import binaryen from "binaryen";
import fc from "fast-check";
import { Codec, CoreError, coreFromBlob, Endpoint, loadCore, Result, Status } from "../../dist/host/index.js";
import { readAbi } from "../../dist/tools/abi/read.js";
import { referenceText } from "../../dist/tools/abi/reference.js";
import { findPreset, readPresets } from "../../dist/tools/presets.js";
import { ROOT, scratch, thinlink } from "../support/files.js";
import { callPacket } from "../support/packets.js";
import { Dice, seeded } from "../support/random.js";

describe("a blob", () => {
  for (const preset of readPresets().keys()) {
    const folder = scratch(preset);
    const blob = () => readFileSync(`${folder}/thinlink.wasm`);

    test(`of preset ${preset} imports nothing, and cannot allocate, grow or call indirectly`, () => {
      assert.equal(thinlink("build", "--preset", preset, "--out", folder).status, 0);
      assert.deepEqual(WebAssembly.Module.imports(coreFromBlob(blob())), []);
      assert.doesNotMatch(binaryen.readBinary(blob()).emitText(), /memory\.(grow|size)|call_indirect/);
      assert.equal(
        new Endpoint({ core: coreFromBlob(blob()) }).status(Status.MaxPacket),
        findPreset(preset).values.MAX_PACKET,
      );
    });

    test(`of preset ${preset} never traps, whatever is called with whatever arguments`, () => {
      const core = coreFromBlob(blob());
      const calls = readAbi().exports;
      const property = fc.property(fc.noShrink(fc.noBias(fc.nat())), (seed) => {
        const dice = new Dice(seed);
        const { exports } = new WebAssembly.Instance(core);
        const memory = new Uint8Array(exports.memory.buffer);
        exports.init(seed);
        for (let count = 0; count < 400; count++) {
          const { name, parameters } = dice.pick(...calls);
          const result = exports[name](
            ...parameters.map(() => dice.pick(0, 0, 1, 3, 60, dice.below(64), dice.below(3000), -1, dice.word())),
          );
          if (["reserve", "codecBuffer"].includes(name) && result > 0 && exports[name](60) === result)
            memory.set(callPacket(count), result);
        }
        assert.ok(memory.subarray(exports.__heap_base.value).every((byte) => byte === 0));
      });
      fc.assert(property, seeded(100));
    });
  }
});

test("each folder of the core imports only from those below it", () => {
  const layers = ["base", "wire", "compress", "framing", "ppp", "carriers", "link"];
  const root = join(ROOT, "assembly");
  const layerOf = (path) => layers.indexOf(relative(root, path).split(/[\\/]/)[0]);
  const files = readdirSync(root, { recursive: true }).filter((name) => name.endsWith(".ts") && name !== "index.ts");
  const upward = files.flatMap((name) => {
    const targets = [...readFileSync(join(root, name), "utf8").matchAll(/from "(\.[^"]+)"/g)].map(([, target]) =>
      join(root, dirname(name), target),
    );
    return targets
      .filter((target) => layerOf(target) > layerOf(join(root, name)))
      .map((target) => `${name} > ${relative(root, target)}`);
  });
  assert.deepEqual([files.length > 50, upward], [true, []]);
});

describe("the interface", () => {
  test("is described by docs/reference.md; `npm run reference` rewrites it", () => {
    assert.equal(readFileSync(join(ROOT, "docs/reference.md"), "utf8"), referenceText(readAbi()));
  });

  test("keeps every export, member and preset option that has been released", () => {
    const { enums, exports } = readAbi();
    const present = new Set([
      ...enums.flatMap(({ name, members }) => members.map((member) => `${name}.${member.name} = ${member.value}`)),
      ...exports.map(
        ({ name, parameters, returns }) => `${name}(${parameters.map(({ type }) => type).join(", ")}): ${returns}`,
      ),
      ...[...readPresets().keys()].map((name) => `preset ${name}`),
      ...Object.keys(findPreset("full").values).map((name) => `option ${name}`),
    ]);
    const released = readFileSync(join(ROOT, "test/host/released.txt"), "utf8").trim().split("\n");
    assert.deepEqual(
      released.filter((entry) => !present.has(entry)),
      [],
    );
  });
});

describe("the library", () => {
  test("names the setting that it refuses", () => {
    assert.throws(() => new Endpoint({ settings: { mru: 5 } }), {
      name: "CoreError",
      result: Result.BadArgument,
      message: /^mru 5/,
    });
    assert.throws(() => new Endpoint({ settings: { mtu: 500 } }), /no setting named mtu/);
    assert.throws(() => new Codec().compress(new Uint8Array(30)), CoreError);
  });

  test("runs the example", () => {
    const { stdout } = spawnSync(process.execPath, [join(ROOT, "examples/link.js")], { encoding: "utf8" });
    assert.equal(stdout, 'the device was given address c0000202\nthe server received "hi"\n');
  });
});

describe("a preset file", () => {
  function fileOf(contents) {
    const path = scratch("preset.json");
    writeFileSync(path, contents);
    return path;
  }

  test("changes the sizes of a built-in preset", async () => {
    const core = await loadCore(join(ROOT, "examples/presets/sensor.json"));
    assert.equal(new Endpoint({ core }).status(Status.MaxPacket), 576);
  });

  test("reads the same with a byte-order mark, CRLF or UTF-16", () => {
    const text = '\ufeff{\r\n "version": 1, "base": "tiny", "set": { "VJ_SLOTS": 2 } }';
    for (const encoding of ["utf8", "utf16le"])
      assert.equal(findPreset(fileOf(Buffer.from(text, encoding))).values.VJ_SLOTS, 2);
  });

  for (const [text, cause] of [
    ["{", /not valid JSON/],
    ['{ "version": 2, "base": "tiny" }', /"version" must be 1/],
    ['{ "version": 1, "base": "big" }', /"base" must be one of tiny/],
    ['{ "version": 1, "base": "tiny", "set": { "SLOTS": 2 } }', /unknown option "SLOTS"/],
    ['{ "version": 1, "base": "tiny", "set": { "VJ_SLOTS": 300 } }', /from 0 to 256, not 300/],
    ['{ "version": 1, "base": "tiny", "set": { "MAX_PACKET": 4000 } }', /QUEUE_BYTES must be at least 4004/],
  ]) {
    test(`is refused with ${cause}`, () => assert.throws(() => findPreset(fileOf(text)), cause));
  }
});
