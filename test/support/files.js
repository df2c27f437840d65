import { spawnSync } from "node:child_process";
import { mkdtempSync, readdirSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { LinkType } from "../../dist/host/capture/link-layers.js";
import { withPcapFiles } from "../../dist/host/capture/writer.js";
import { Capture } from "../../dist/host/index.js";

export const ROOT = fileURLToPath(new URL("../../", import.meta.url));

const folder = mkdtempSync(join(tmpdir(), "thinlink-test-"));
process.on("exit", () => rmSync(folder, { recursive: true, force: true }));
let made = 0;

/** A new path in a folder that is removed when the tests end. */
export function scratch(name = "file.pcap") {
  return join(folder, `${made++}-${name}`);
}

export function sample(name) {
  return join(ROOT, "examples/captures", `${name}.pcap`);
}

export const SAMPLES = readdirSync(join(ROOT, "examples/captures"))
  .filter((name) => name.endsWith(".pcap"))
  .map((name) => name.replace(".pcap", ""));

/** Each packet as `{ time, bytes }`, with the time in microseconds. */
export function readIp(path) {
  return [...new Capture(path).ipPackets(65535)].map(({ time, bytes }) => ({ time, bytes: Buffer.from(bytes) }));
}

export function writeCapture(packets, linkType = LinkType.Raw) {
  const path = scratch();
  withPcapFiles((open) => {
    const writer = open(path, linkType);
    for (const { time, bytes } of packets) writer.write(time, bytes);
  });
  return path;
}

/** Runs the command line. `json` parses what it printed. */
export function thinlink(...args) {
  const { status, stdout, stderr } = spawnSync(process.execPath, [join(ROOT, "bin/thinlink.js"), ...args.map(String)], {
    encoding: "utf8",
  });
  return {
    status,
    stdout,
    stderr,
    get json() {
      return JSON.parse(stdout);
    },
  };
}

export function tshark(...args) {
  const { status, stdout, stderr } = spawnSync("tshark", ["-n", ...args], { encoding: "utf8", maxBuffer: 1 << 28 });
  if (status !== 0) throw new Error(stderr);
  return stdout.split("\n").filter((line) => line !== "");
}
