// `npm run profile -- CAPTURE PRESET` counts instructions by function on the Cortex-M4, from QEMU's log
// of the blocks that it translates and runs. It covers the codec's passes and the link's, as `bench` has them.
import { createReadStream, mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { createInterface } from "node:readline";
import { table, whole } from "../host/cli/output.js";
import { bench } from "../host/index.js";

const SHOWN = 40;
/** The firmware reads its counter before and after what it times. */
const COUNTER = "board_cycles";

async function instructionsBy(log: string): Promise<Map<string, number>> {
  const sizes = new Map<string, number>();
  const counts = new Map<string, number>();
  let block: string | undefined;
  let [isTimed, previous] = [false, ""];
  for await (const line of createInterface({ input: createReadStream(log) })) {
    if (line.startsWith("IN:")) block = undefined;
    else if (line.startsWith("0x")) {
      if (block === undefined) sizes.set(line.slice(2, 10), 0);
      block ??= line.slice(2, 10);
      sizes.set(block, (sizes.get(block) ?? 0) + 1);
    }
    const [, address, name = ""] = /^Trace.*?\/(\w{8})\/.*\] (.*)/.exec(line) ?? [];
    if (address === undefined) continue;
    if (name === COUNTER && previous !== COUNTER) isTimed = !isTimed;
    previous = name;
    if (isTimed) counts.set(name, (counts.get(name) ?? 0) + (sizes.get(address) ?? 0));
  }
  return counts;
}

const [capture = "examples/captures/voice-v4.pcap", preset = "voice"] = process.argv.slice(2);
const keep = mkdtempSync(join(tmpdir(), "thinlink-"));
try {
  const log = join(keep, "qemu.log");
  const qemuArgs = ["-d", "in_asm,exec,nochain", "-D", log];
  const { packets } = await bench(capture, { board: "mps2-an386", preset, keep, qemuArgs });
  const counts = [...(await instructionsBy(log))].sort(([, a], [, b]) => b - a).slice(0, SHOWN);
  const rows = counts.map(([name, count]) => [name.replace("w2c_core_", "").slice(0, 80), whole(count / packets.sent)]);
  console.log(table([["Function, with what it inlines", "Instructions a packet"], ...rows], 1).join("\n"));
} finally {
  rmSync(keep, { recursive: true, force: true });
}
