import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { before, describe, test } from "node:test";
import { Endpoint, loadCore } from "../../dist/host/index.js";
import { ROOT, readIp, SAMPLES, sample, scratch, thinlink } from "../support/files.js";
import { needsCortexM, needsProgram } from "../support/needs.js";
import { join, u16 } from "../support/packets.js";
import { Dice } from "../support/random.js";
import { changingTraffic } from "../support/traffic.js";
import { succeed as run, STRICT } from "./support.js";

/** What test/boards/replay.c does, in Wasm. */
function replayInWasm(core, packets) {
  const ends = [1, 2].map((seed) => new Endpoint({ core, seed }));
  const line = [];
  const carry = (from) => {
    line.push(ends[from].transmit(4096));
    ends[1 - from].receive(line.at(-1));
    return line.at(-1).length;
  };
  const settle = () => {
    while (carry(0) + carry(1) > 0);
  };
  for (const end of ends) {
    end.open();
    end.lineUp();
  }
  settle();
  packets.forEach((packet, index) => {
    for (const end of ends) end.tick(index * 20);
    ends[0].send(packet);
    settle();
  });
  return Buffer.concat(line);
}

describe("the C library", needsProgram("cc", "gcc libc6-dev"), () => {
  const folder = scratch("library");
  const object = `${folder}/thinlink.o`;
  const link = (source) => {
    const program = scratch("program");
    run("cc", [...STRICT, `-I${folder}`, object, ROOT + source, "-o", program]);
    return program;
  };

  before(() => {
    assert.equal(thinlink("build", "--preset", "voice", "--target", "c", "--out", folder).status, 0);
    run("cc", [
      ...STRICT,
      "-O1",
      "-fno-stack-protector",
      "-U_FORTIFY_SOURCE",
      "-c",
      `${folder}/thinlink.c`,
      "-o",
      object,
    ]);
  });

  test("is strict C99 that needs no heap, has no variables and exports only tl_ names", () => {
    const symbols = String(run("nm", [object]))
      .trim()
      .split("\n")
      .map((row) => row.trim().split(/\s+/).slice(-2));
    const named = (kinds) => symbols.filter(([kind]) => kinds.includes(kind)).map(([, name]) => name);
    assert.deepEqual(
      named("U").filter((name) => !/^_*(mem(cpy|move|set)|(set|long)jmp|GLOBAL_OFFSET_TABLE_)$/.test(name)),
      [],
    );
    assert.deepEqual([...named("BbDdC"), ...named("TR").filter((name) => !name.startsWith("tl_"))], []);
  });

  test("gives the same line bytes as Wasm", async () => {
    const changing = [1, 2, 3, 4, 5, 6].flatMap((seed) =>
      [...changingTraffic(new Dice(seed), 300)].map(({ packet }) => packet),
    );
    const packets = [...SAMPLES.flatMap((name) => readIp(sample(name)).map(({ bytes }) => bytes)), ...changing];
    const fromC = run(
      link("test/boards/replay.c"),
      [],
      Buffer.concat(packets.map((packet) => join(u16(packet.length), packet))),
    );
    assert.ok(fromC.length > 400000);
    assert.ok(fromC.equals(replayInWasm(await loadCore("voice"), packets)));
  });

  test("reports a failed bounds check, and can be started again", () => {
    assert.equal(spawnSync(link("test/boards/replay.c"), ["trap"]).status, 0);
  });

  test("with aligned access only, few guard bytes and a trap handler, gives the same bytes without setjmp", async () => {
    const options = ["-DTL_ALIGNED_ONLY=1", "-DTL_GUARD_BYTES=8", "-DTL_TRAP_HANDLER=on_trap"];
    const program = scratch("program");
    run("cc", [
      ...STRICT,
      ...options,
      `-I${folder}`,
      `${folder}/thinlink.c`,
      `${ROOT}test/boards/replay.c`,
      "-o",
      program,
    ]);
    assert.doesNotMatch(String(run("nm", [program])), /(set|long)jmp/);
    const packets = [...changingTraffic(new Dice(7), 600)].map(({ packet }) => packet);
    const input = Buffer.concat(packets.map((packet) => join(u16(packet.length), packet)));
    assert.ok(run(program, [], input).equals(replayInWasm(await loadCore("voice"), packets)));
    assert.match(String(run(program, ["trap"])), /handled$/);
  });

  test("runs the example", () => {
    assert.equal(String(run(link("examples/link.c"), [])), "received 30 bytes: hi\n");
  });
});

// Instruction counts under QEMU are exact, so these are no timed tests.
describe("on the emulated Cortex-M4", needsCortexM(), () => {
  function bench(name, ...options) {
    const { status, json } = thinlink("bench", sample(name), "--board", "mps2-an386", "--json", ...options);
    assert.deepEqual([status, json.packets.lost, json.packets.wrong], [0, 0, 0]);
    return json;
  }

  test("ROHC on voice takes at most half of rohc-lib's instructions, in under 16 KiB", () => {
    const { instructionsPerPacket, ramBytes, flashBytes } = bench(
      "voice-v4",
      "--preset",
      "voice",
      "--compress",
      "rohc",
    );
    const { compress, decompress } = instructionsPerPacket;
    assert.ok(compress > 200 && decompress > 200 && compress + decompress <= 6949 / 2, `${compress} + ${decompress}`);
    assert.ok(ramBytes > 4000 && ramBytes < 16384 && flashBytes > 10000);
  });

  test("the whole path on a download takes at most half of lwIP's", () => {
    const { send, receive } = bench("download-v4").instructionsPerPacket;
    assert.ok(send > 5000 && receive > 5000 && send + receive <= 91977 / 2, `${send} + ${receive}`);
  });
});
