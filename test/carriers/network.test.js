import assert from "node:assert/strict";
import { chmodSync } from "node:fs";
import { join } from "node:path";
import { describe, test } from "node:test";
import { needsNetwork, until } from "../gateway/network.js";
import { ROOT, scratch, thinlink } from "../support/files.js";
import { needsProgram } from "../support/needs.js";
import { FAR, fileOf, NEAR, network } from "./ethernet.js";

const UP = /: up: /;
const INNER = [
  ["--address", "192.0.2.1:192.0.2.2"],
  ["--address", "192.0.2.2:192.0.2.1"],
];

const secrets = (secret = "open-sesame") => ["--secrets", fileOf(`tunnelSecret = ${secret}\n`)];

async function assertCarries(near, gateways, times = 1) {
  await gateways[0].says(UP, times);
  await gateways[1].says(UP);
  assert.match(await near.ping("192.0.2.2", "-s", 1472), /[3-9] received/);
}

describe("two gateways", { ...needsNetwork(), concurrency: 2 }, () => {
  test("carry ping over L2TPHC, take its packets from no other host, and part in good order", async (t) => {
    const [near, far] = network(t);
    const lns = far.gateway("--carrier", "l2tphc", "--local", FAR, ...secrets(), ...INNER[1]);
    const lac = near.gateway("--carrier", "l2tphc", "--peer", FAR, "--baud", 1000000, ...secrets());
    await assertCarries(near, [lac, lns]);
    await lac.says(/L2TPHC is in use/);
    await near.run("ip", "address", "add", "198.51.100.3/24", "dev", "wan");
    await near.run("socat", "-u", `OPEN:${fileOf("stray")}`, `IP4-SENDTO:${FAR}:115,bind=198.51.100.3`);
    await until(() => lns.links[0].drops.wrongPeer === 1);
    assert.equal(await lac.stop(), 0);
    await lns.says(/: down/);
  });

  test("say that a tunnel's secret is wrong", async (t) => {
    const [near, far] = network(t);
    far.gateway("--carrier", "l2tp", "--local", `${FAR}:1702`, ...secrets("another"));
    const lac = near.gateway("--carrier", "l2tp", "--peer", `${FAR}:1702`, ...secrets());
    await lac.says(/authentication failed/);
    assert.doesNotMatch(lac.stderr, UP);
  });

  test("set up a pseudowire on Ethernet by LDP, and again after one restarts", async (t) => {
    const [near, far] = network(t);
    const start = (host, local, peer, inner) =>
      host.gateway("--carrier", "mpls-pw", "--device", "wan", "--local", local, "--peer", peer, ...inner);
    const first = start(near, NEAR, FAR, INNER[0]);
    for (const times of [1, 2]) {
      const second = start(far, FAR, NEAR, INNER[1]);
      await assertCarries(near, [first, second], times);
      await second.stop("SIGKILL");
    }
    assert.match(first.stderr, /compression rohc/);
  });

  test("carry a pseudowire with fixed labels in UDP", async (t) => {
    const [near, far] = network(t);
    const common = ["--carrier", "mpls-pw", "--set", "pwPeerLabel=16"];
    await assertCarries(near, [
      near.gateway(...common, "--local", NEAR, "--peer", FAR, ...INNER[0]),
      far.gateway(...common, "--local", FAR, "--peer", NEAR, ...INNER[1]),
    ]);
  });
});

describe("xl2tpd", { ...needsNetwork(), ...needsProgram("xl2tpd", "xl2tpd"), concurrency: 2 }, () => {
  /** It hands each call to pppd, which needs /dev/ppp. In its own view of the files, a serial gateway stands in. */
  function xl2tpd(host, section) {
    const gateway = `"${process.execPath}" "${join(ROOT, "bin/thinlink.js")}" gateway --baud 4000000`;
    const pppd = fileOf(`#!/bin/sh\nexec ${gateway} --port "$1" ${INNER[1].join(" ")}\n`);
    chmodSync(pppd, 0o755);
    const global = `[global]\nforce userspace = yes\nauth file = ${fileOf("* * open-sesame\n")}\n`;
    const daemon = `xl2tpd -D -c ${fileOf(global + section)} -p ${scratch("pid")} -C ${scratch("control")}`;
    // Its children end with the namespace of process IDs.
    return host.start(
      "unshare",
      "-mpf",
      "--kill-child",
      "sh",
      "-c",
      `mount --bind ${pppd} /usr/sbin/pppd && exec ${daemon}`,
    );
  }

  async function assertFallsBack(near, gateway, daemon) {
    await daemon.says(/Connection established/);
    await daemon.says(/Call established/);
    await gateway.says(/L2TPHC was not agreed/);
    await gateway.says(UP);
    assert.match(await near.ping("192.0.2.2", "-s", 1000), /[3-9] received/);
    await gateway.stop();
  }

  test("as the LNS takes our authenticated tunnel and its call, without L2TPHC", async (t) => {
    const [near, far] = network(t);
    const daemon = xl2tpd(far, "[lns default]\nchallenge = yes\nassign ip = no\nlocal ip = 192.0.2.2\n");
    await daemon.says(/Listening/);
    await assertFallsBack(near, near.gateway("--carrier", "l2tphc", "--peer", FAR, ...secrets()), daemon);
  });

  test("as the LAC opens an authenticated tunnel to us", async (t) => {
    const [near, far] = network(t);
    const gateway = near.gateway("--carrier", "l2tphc", "--local", NEAR, ...secrets());
    await gateway.says(/on L2TP at/);
    const daemon = xl2tpd(far, `[lac us]\nlns = ${NEAR}\nchallenge = yes\nhidden bit = yes\nautodial = yes\n`);
    await assertFallsBack(near, gateway, daemon);
  });
});

describe("the gateway refuses", () => {
  for (const [words, cause] of [
    ["--carrier l2tp", /needs --peer ADDRESS to call, or --local/],
    ["--carrier l2tp --peer localhost", /must be an IPv4 address/],
    ["--carrier l2tp --local 127.0.0.1 --port x", /--port cannot be used with --carrier l2tp/],
    ["--carrier mpls-pw --peer 127.0.0.1", /needs --local ADDRESS and --peer/],
    ["--peer 127.0.0.1", /--peer cannot be used with --carrier serial/],
    ["--carrier 802.15.4", /has no radio/],
  ]) {
    test(words, () => {
      const { status, stderr } = thinlink("gateway", ...words.split(" "));
      assert.deepEqual([status, cause.test(stderr)], [2, true], stderr);
    });
  }
});
