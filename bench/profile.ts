// `npm run profile -- CAPTURE PRESET` counts instructions by function on the Cortex-M4, from QEMU's log
// of the blocks that it translates and runs.
import { createReadStream, mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { createInterface } from "node:readline";
import { table, whole } from "../host/cli/output.js";
import { bench } from "../host/index.js";

const SHOWN = 40;
/** The firmware reads its counter before and after a call, and then calls `count` if the call is to be timed. */
const COUNTER = "board_cycles";
const TALLY = "count";
const PASSES: Record<string, number> = { tl_start_codec: 0, tl_open: 1 };

/** Each block that ran, as its function's name and its instructions. */
async function* blocksIn(log: string): AsyncGenerator<[string, number]> {
  const sizes = new Map<string, number>();
  let start: string | undefined;
  for await (const line of createInterface({ input: createReadStream(log) })) {
    if (line.startsWith("IN:")) start = undefined;
    else if (line.startsWith("0x")) {
      const size = start === undefined ? 0 : (sizes.get(start) ?? 0);
      start ??= line.slice(2, 10);
      sizes.set(start, size + 1);
    }
    const [, address, name = ""] = /^Trace.*?\/(\w{8})\/.*\] (.*)/.exec(line) ?? [];
    if (address !== undefined) yield [name, sizes.get(address) ?? 0];
  }
}

/** For each function, its instructions in the codec's passes and in the link's. */
async function instructionsBy(log: string): Promise<Map<string, number[]>> {
  const counts = new Map<string, number[]>();
  let [ended, running]: [[string, number][], [string, number][]] = [[], []];
  let pass = 0;
  for await (const [name, size] of blocksIn(log)) {
    pass = PASSES[name] ?? pass;
    if (name === COUNTER) {
      if (running.length > 0) [ended, running] = [running, []];
    } else if (name !== TALLY) {
      running.push([name, size]);
    } else {
      for (const [each, instructions] of ended.splice(0)) {
        const sums = counts.get(each) ?? [0, 0];
        counts.set(each, sums.with(pass, (sums[pass] ?? 0) + instructions));
      }
    }
  }
  return counts;
}

const [capture = "examples/captures/voice-v4.pcap", preset = "voice"] = process.argv.slice(2);
const keep = mkdtempSync(join(tmpdir(), "thinlink-"));
try {
  const log = join(keep, "qemu.log");
  const qemuArgs = ["-d", "in_asm,exec,nochain", "-D", log];
  const { packets } = await bench(capture, { board: "mps2-an386", preset, keep, qemuArgs });
  const counts = [...(await instructionsBy(log))].sort(([, a], [, b]) => Math.max(...b) - Math.max(...a));
  const rows = counts
    .slice(0, SHOWN)
    .map(([name, sums]) => [
      name.replace("w2c_core_", "").slice(0, 80),
      ...sums.map((sum) => whole(sum / packets.sent)),
    ]);
  console.log(table([["Instructions a packet, with what is inlined", "Codec", "Whole path"], ...rows], 1).join("\n"));
} finally {
  rmSync(keep, { recursive: true, force: true });
}
