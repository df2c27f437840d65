import assert from "node:assert/strict";
import { describe, test } from "node:test";
import { Framing, loopback, Scheme } from "../../dist/host/index.js";
import { sample, scratch, thinlink, tshark } from "../support/files.js";
import { needsProgram } from "../support/needs.js";

const run = (capture, ...args) => thinlink("loopback", sample(capture), "--json", ...args).json;
const framingFlag = (name) => (name === "default" ? [] : ["--framing", name]);

describe("a call beside an upload at 38,400 baud", () => {
  for (const [name, most] of Object.entries({ default: 12, compact: 12, extended: 12, qosppp: 12, mp: 40, mcml: 40 })) {
    test(`with ${name} framing, 99% of the voice packets take at most ${most} ms`, () => {
      const { packets, flows, link } = run("call-with-upload", "--baud", 38400, ...framingFlag(name));
      assert.deepEqual([packets.lost, packets.wrong, link.framing], [0, 0, name === "default" ? "compact" : name]);
      assert.ok(flows[0].delayMs.p99 <= most, `${flows[0].delayMs.p99} ms`);
    });
  }
});

describe("link options", () => {
  test("every framing carries every compressor that it allows", () => {
    for (const name of Object.keys(Framing).filter((key) => Number.isNaN(Number(key)))) {
      for (const schemes of name === "Slip" ? [0, Scheme.Vj] : [0, Scheme.Vj, Scheme.Rohc]) {
        for (const capture of ["call-with-upload", "keystrokes-v4-no-options", "coap-v6"]) {
          const { packets, link } = loopback(sample(capture), { settings: { framings: Framing[name], schemes } });
          assert.deepEqual(
            [packets.lost, packets.wrong, link.framing],
            [0, 0, name.toLowerCase()],
            `${capture} ${schemes}`,
          );
        }
      }
    }
  });

  test("a forbidden pair is refused by name", () => {
    for (const pair of [
      ["--framing slip", "--compress rohc"],
      ["--framing slip", "--reliable"],
      ["--framing compact", "--reliable"],
      ["--framing qosppp", "--lines 2"],
      ["--framing mcml", "--compress lla"],
    ]) {
      const { status, stderr } = thinlink("loopback", sample("coap-v6"), ...pair.join(" ").split(" "));
      assert.equal(status, 2);
      for (const flag of pair) assert.ok(stderr.includes(flag.replace(" 2", "")), stderr);
    }
  });

  test("two lines carry a download at least 1.8 times as fast as one", () => {
    const [one, two] = [1, 2].map((lines) => run("download-v4", "--lines", lines));
    assert.equal(two.packets.lost, 0);
    assert.ok(one.link.durationMs / two.link.durationMs >= 1.8);
  });

  test("--reliable, --balance, --fcs32 and --auth work together on a lossy line", () => {
    const { packets, link } = run(
      "mqtt-v4",
      ..."--reliable --loss 0.05 --lines 2 --balance --fcs32 --auth chap".split(" "),
    );
    assert.deepEqual([packets.lost, packets.wrong, link.reordered], [0, 0, 0]);
  });

  for (const flags of [
    "",
    "--framing extended --fcs32",
    "--framing mp",
    "--framing slip",
    "--reliable --framing hdlc",
    "--lines 2 --framing mp",
  ]) {
    test(`tshark finds every packet in a trace with ${flags || "no options"}`, needsProgram("tshark", "tshark"), () => {
      const trace = scratch();
      const { packets } = run(
        "call-with-upload",
        "--compress",
        "none",
        "--trace",
        trace,
        ...flags.split(" ").filter(Boolean),
      );
      assert.equal(tshark("-r", trace, "-Y", "(udp || tcp) && !_ws.malformed").length, packets.sent);
    });
  }
});
