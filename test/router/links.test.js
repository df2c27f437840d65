import assert from "node:assert/strict";
import { readdirSync } from "node:fs";
import { describe, test } from "node:test";
import { Balance, Framing, loopback, Scheme } from "../../dist/host/index.js";
import { readIp, SAMPLES, sample, writeCapture } from "../support/files.js";
import { needsShared, SHARED } from "../support/needs.js";
import { call, callPacket, ipv4, tcp } from "../support/packets.js";
import { Hop, labelled, MPLS } from "./support.js";

const labels = [{ label: 100 }, { label: 200, exp: 5 }];
const LINKS = {
  iphc: { schemes: Scheme.Iphc },
  crtp: { schemes: Scheme.Crtp },
  ecrtp: { schemes: Scheme.Ecrtp },
  keyword: { schemes: Scheme.Keyword },
  mpls: { schemes: MPLS, labels },
};

function run(path, { labels, ...settings }, line) {
  return loopback(path, { settings, labels, line });
}

function assertWhole({ packets, drops, link }, what) {
  const outcome = [link.up, packets.lost, packets.wrong, packets.skipped, link.reordered, drops];
  assert.deepEqual(outcome, [true, 0, 0, 0, 0, {}], what);
}

/** More calls than there are CIDs, each in a class of its own choosing, beside long segments. */
const busy = writeCapture(
  Array.from({ length: 240 }, (_, n) => {
    const flow = Math.floor(n / 8) % 5;
    const bytes =
      n % 8 === 0
        ? ipv4({ id: n }, tcp({ from: 80 + (flow % 3), seq: 1000 * n }, Buffer.alloc(900, n))).build()
        : callPacket(n, { from: 2000 + flow, tos: [0xb8, 0x20, 0x48][flow % 3], size: flow % 3 === 1 ? 300 : 20 });
    return { time: 1e15 + 15000 * n, bytes };
  }),
);

for (const [name, link] of Object.entries(LINKS)) {
  describe(name, () => {
    test("carries the nine captures byte for byte", () => {
      assert.equal(SAMPLES.length, 9);
      for (const capture of SAMPLES) assertWhole(run(sample(capture), link), capture);
    });

    test("keeps every context whole where frames overtake one another and CIDs are reused", () => {
      const framings = ["Hdlc", "Mp", "Mcml", "Compact", "Extended", "Qosppp"].map((each) => ({
        framings: Framing[each],
      }));
      const bundles = [{ lines: 2 }, { lines: 2, balance: Balance.NoHeaders }, { window: 7 }];
      for (const framing of [...framings, ...bundles]) {
        const report = run(busy, { ...link, ...framing, iphcNonTcpContexts: 2, iphcTcpContexts: 2 }, { baud: 57600 });
        assertWhole(report, JSON.stringify(framing));
        if (framing.framings >= Framing.Mcml) assert.ok(report.link.interruptions > 0);
      }
    });

    test("delivers no wrong packet on a line that loses one frame in ten", () => {
      for (const capture of ["mqtt-v4", "keystrokes-v4-no-options", "voice-v4-jumping-id"]) {
        const { packets } = run(sample(capture), link, { loss: 0.1, delayMs: 50 });
        assert.equal(packets.wrong, 0);
        assert.ok(packets.delivered > 0.4 * packets.sent);
      }
    });

    test("carries other people's tunnels, extension headers and video", needsShared("captures/rohc"), () => {
      const folder = `${SHARED}captures/rohc/`;
      for (const each of readdirSync(folder).filter((entry) => entry.startsWith("ipv"))) {
        const hop = new Hop(link.schemes);
        const packets = readIp(`${folder}${each}/source.pcap`).filter(({ bytes }) => bytes.length < 9000);
        for (const { bytes } of packets.slice(0, 150)) hop.carry(link.labels ? labelled([16], bytes) : bytes);
      }
    });
  });
}

test("at 2% loss and 100 ms, keyword and ECRTP lose at most a quarter as many further packets as CRTP", () => {
  // Talkspurts of a second, so that there are updates to lose.
  const path = writeCapture(
    call(3000, (n) => ({ sum: "off", ts: 160 * n + 8000 * Math.floor(n / 50), marker: n % 50 === 0 })),
  );
  const further = (link) => {
    const { drops, packets } = run(path, link, { loss: 0.02, delayMs: 100 });
    assert.equal(packets.wrong, 0);
    return Object.values(drops).reduce((sum, count) => sum + count, 0);
  };
  const crtp = further(LINKS.crtp);
  assert.ok(crtp > 200);
  for (const link of [LINKS.ecrtp, LINKS.keyword]) assert.ok(further(link) <= crtp / 4);
});
