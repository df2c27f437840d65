import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, test } from "node:test";
import {
  bench,
  coreFromBlob,
  describedSchemes,
  inferDescription,
  loadCore,
  loopback,
  parseDescriptions,
  readDescriptions,
  Scheme,
  withDescriptions,
} from "../../dist/host/index.js";
import { cable, Namespace, needsNetwork } from "../gateway/network.js";
import { readIp, SAMPLES, sample, scratch, thinlink } from "../support/files.js";
import { needsCortexM, needsProgram, needsShared, SHARED } from "../support/needs.js";
import { example, Link } from "./support.js";

const EXAMPLES = { TCP: "keystrokes-v4-no-options", CoAP: "coap-v6", RTP: "voice-v4", IPv4: "mqtt-v4" };
const draft = scratch("voice.sc");
writeFileSync(draft, inferDescription(sample("voice-v4")).description);
const FILES = [...Object.keys(EXAMPLES).map((name) => example(name.toLowerCase())), draft];
const FLAGS = ["--preset", "voice", ...FILES.flatMap((path) => ["--scheme", path])];
const preset = withDescriptions("voice", FILES.flatMap(readDescriptions));
const core = await loadCore(preset);
const bit = (name) => describedSchemes(core).find((scheme) => scheme.name === name).bit;

function replay(capture, schemes, line = {}) {
  return loopback(sample(capture), { core, settings: { schemes }, line });
}

/** With the default preset, as `--compress` gives them. */
function builtInBytes(capture, schemes) {
  return loopback(sample(capture), { settings: { schemes } }).bytes.line;
}

for (const [name, own] of Object.entries(EXAMPLES)) {
  describe(`the ${name} example`, () => {
    test("round-trips every sample capture", () => {
      for (const capture of SAMPLES) {
        const link = new Link(core, name);
        for (const { bytes } of readIp(sample(capture))) link.carry(bytes);
        if (capture === own) assert.ok(link.counters.headerBytesOut < link.counters.headerBytesIn / 4);
      }
    });

    test("recovers from a loss through its refresh rule alone", () => {
      const link = new Link(core, name);
      const packets = readIp(sample(own));
      const fates = packets.map(({ time, bytes }, index) => {
        link.wait((time - packets[0].time) / 1000 - link.now);
        const sent = link.compress(bytes);
        const arrived = index === 20 ? undefined : link.decompress(sent);
        if (arrived) assert.deepEqual(arrived, bytes);
        return arrived !== undefined;
      });
      assert.ok(link.counters.dropNoContext > 0);
      assert.ok(fates.lastIndexOf(false) < packets.length / 2, `packet ${fates.lastIndexOf(false)} was lost`);
    });

    test("loses few further packets on a link that loses 2%, and delivers no wrong one", () => {
      const { packets, schemes } = replay(own, bit(name), { loss: 0.02 });
      assert.equal(packets.wrong, 0);
      assert.ok(packets.lost > 0 && packets.lost < packets.sent / 10, `${packets.lost} lost`);
      assert.ok(schemes.find((scheme) => scheme.name === name).requests > 0);
    });
  });
}

describe("line bytes", () => {
  test("of TCP are no more than VJ's on keystrokes", () => {
    assert.ok(replay(EXAMPLES.TCP, bit("TCP")).bytes.line <= builtInBytes(EXAMPLES.TCP, Scheme.Vj));
  });

  test("of CoAP are fewer than ROHC's", () => {
    assert.ok(replay("coap-v6", bit("CoAP")).bytes.line < builtInBytes("coap-v6", Scheme.Rohc));
  });

  test("of a call are halved by the description that is inferred from it", () => {
    const { packets, bytes } = replay("voice-v4", bit("Inferred"));
    assert.equal(packets.delivered, packets.sent);
    assert.ok(bytes.line <= builtInBytes("voice-v4", 0) / 2);
  });
});

test("voice overtakes an upload when both are described", () => {
  const { packets, flows } = replay("call-with-upload", bit("TCP") | bit("RTP"), { baud: 38400 });
  assert.equal(packets.delivered, packets.sent);
  assert.ok(flows.find(({ destination }) => destination.endsWith(":5004")).delayMs.p99 < 30);
});

describe("--scheme", () => {
  test("adds schemes to those of --compress, and reports on each", () => {
    const { status, json } = thinlink("loopback", ...FLAGS, sample("mqtt-v6"), "--compress", "rohc", "--json");
    assert.deepEqual([status, json.schemes.map(({ name }) => name)], [0, [...Object.keys(EXAMPLES), "Inferred"]]);
    assert.ok(json.schemes.every(({ passed }) => passed === json.packets.sent) && json.bytes.line < json.bytes.ip);
    assert.match(
      thinlink("loopback", sample("coap-v6"), ...FLAGS, "--compress", "none").stdout,
      /^CoAP +4\d\d +\d+ +0 +0 /m,
    );
  });

  test("is ranked by compare beside the built-in compressors, with the break-even loss rate", () => {
    const { status, json } = thinlink(
      "compare",
      sample("coap-v6"),
      ...FLAGS,
      "--framing",
      "hdlc",
      "--baud",
      9600,
      "--json",
    );
    const names = json.results.map(({ compress }) => compress).filter((name) => name !== "default");
    assert.deepEqual(
      [status, names[0], names[1], names.includes("none")],
      [0, "TCP+CoAP+RTP+IPv4+Inferred", "rohc", true],
    );
    const { loss, savedBytes } = json.breakEven;
    assert.ok(savedBytes > 40 && savedBytes < 54 && Math.abs(loss / (savedBytes / (960 * 1.5)) - 1) < 0.1);
  });

  test("compresses a kernel's packets between two gateways", needsNetwork(), async (t) => {
    const [ends, line] = [[new Namespace(t), new Namespace(t)], await cable(t)];
    const gateways = [["--address", "192.0.2.1:192.0.2.2"], []].map((own, side) =>
      ends[side].gateway("--port", line.ends[side], ...own, ...FLAGS, "--compress", "none"),
    );
    await Promise.all(gateways.map((gateway) => gateway.says(/: up: /)));
    assert.match(await ends[0].ping("192.0.2.2"), /[3-9] received/);
    await Promise.all(gateways.map((gateway) => gateway.stop("SIGTERM")));
    assert.match(gateways[0].stderr, /compression tcp\+coap\+rtp\+ipv4\+inferred,/);
    assert.ok(gateways[0].links[0].schemes.find(({ name }) => name === "IPv4").compressed > 0);
  });

  test("is refused where there is no PPP", () => {
    const { status, stderr } = thinlink("loopback", sample("coap-v6"), ...FLAGS, "--framing", "slip");
    assert.deepEqual([status, /--scheme cannot be used with --framing slip/.test(stderr)], [2, true]);
  });

  test("reaches a blob that imports nothing, with its source beside it", () => {
    const out = scratch("wasm");
    assert.equal(thinlink("build", "--preset", "voice", "--scheme", ...FILES, "--out", out).status, 0);
    const blob = coreFromBlob(readFileSync(join(out, "thinlink.wasm")));
    assert.deepEqual([WebAssembly.Module.imports(blob), describedSchemes(blob)], [[], describedSchemes(core)]);
    assert.match(readFileSync(join(out, "described.ts"), "utf8"), /get_flowLabel/);
  });

  test("reaches C that compiles without a warning", needsProgram("gcc", "gcc"), () => {
    const out = scratch("c");
    assert.equal(thinlink("build", ...FLAGS, "--target", "c", "--out", out).status, 0);
    assert.match(readFileSync(join(out, "thinlink.h"), "utf8"), /^#define TL_DESCRIBED_BIT_COAP 512u$/m);
    execFileSync("gcc", ["-std=c99", "-Wall", "-Werror", "-fsyntax-only", "thinlink.c"], { cwd: out });
  });
});

/** The three classes that the paper prints, with the fields that it abridges, and one renamed. */
function paperText() {
  const paper = readFileSync(`${SHARED}specs/lilley-unified-header-compression-framework.txt`, "utf8");
  const omitted = Array.from({ length: 12 }, (_, n) => `PField fld${n + 6}, fsize=8, ptype=DELTA, encoding=ONEBYTE;`);
  const text = paper
    .replaceAll("```", "")
    .match(/^class [\s\S]*?^\}/gm)
    .join("\n");
  return text.replace(/\.\.\. fields .* \.\.\./, omitted.join("")).replace("class TCP", "class PaperTCP");
}

const needsPaper = needsShared("specs");
const small = withDescriptions("tiny", [
  ...readDescriptions(example("tcp")),
  ...(needsPaper.skip ? [] : parseDescriptions(paperText())),
]);

test("the paper's own descriptions compile, and round-trip every sample capture", needsPaper, async () => {
  const papers = await loadCore(small);
  for (const name of ["IPCompress", "PaperTCP", "NaiveIP"]) {
    const link = new Link(papers, name);
    for (const capture of SAMPLES) for (const { bytes } of readIp(sample(capture))) link.carry(bytes);
    assert.ok(link.counters.compressed > 10 * link.counters.references, name);
  }
});

test("a scheme runs on an emulated Cortex-M4", needsCortexM(), async () => {
  const { packets, bytes } = await bench(sample(EXAMPLES.TCP), {
    board: "mps2-an386",
    preset: small,
    settings: { schemes: 256 },
  });
  assert.deepEqual([packets.delivered, packets.wrong], [packets.sent, 0]);
  assert.ok(bytes.line < bytes.ip / 4);
});
