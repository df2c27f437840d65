import assert from "node:assert/strict";
import { existsSync } from "node:fs";
import { describe, test } from "node:test";
import { needsNetwork, until } from "../gateway/network.js";
import { needs } from "../support/needs.js";
import { FAR, fileOf, NEAR, network } from "./ethernet.js";

const DAEMONS = "/usr/lib/frr";

/** FRR has no header compression, so the most that it can show is the session and what it makes of our mapping. */
function frr(host, own, peer) {
  const ldp = `mpls ldp\n router-id ${own}\n address-family ipv4\n  discovery transport-address ${own}\n  neighbor ${peer} targeted\n`;
  const start = (name) => `${DAEMONS}/${name} --log stdout -P 0 -f /run/frr/${name}.conf`;
  const script = [
    "mount -t tmpfs tmpfs /run && mount -t tmpfs tmpfs /var/tmp && install -d -o frr -g frr /run/frr",
    `touch /run/frr/zebra.conf && install -m 644 ${fileOf(ldp)} /run/frr/ldpd.conf`,
    `${start("zebra")} & until [ -S /run/frr/zserv.api ]; do sleep 0.1; done`,
    `${start("ldpd")} &`,
    "while sleep 0.5; do vtysh -d ldpd -c 'show mpls ldp neighbor detail' -c 'show l2vpn atom binding'; done",
  ];
  return host.start("unshare", "-mpf", "--kill-child", "sh", "-c", script.join("\n"));
}

describe("FRR's ldpd", {
  ...needsNetwork(),
  ...needs(existsSync(`${DAEMONS}/ldpd`), "needs ldpd: apt-get install frr"),
  concurrency: 2,
}, () => {
  for (const [role, ours, theirs] of [
    ["passive", NEAR, FAR],
    ["active", FAR, NEAR],
  ]) {
    test(`holds a targeted session with our ${role} end, and reads our mapping`, async (t) => {
      const hosts = network(t);
      const [host, other] = ours === NEAR ? hosts : hosts.toReversed();
      const gateway = host.gateway("--carrier", "mpls-pw", "--local", ours, "--peer", theirs, "--set", "pwId=42");
      const daemon = frr(other, theirs, ours);
      const shown =
        /OPERATIONAL.*Label Mapping Messages: 1\/1.*VC ID: 42.*Remote Label: 16\s.*VC Type: \[1a\].*MTU: 1500/s;
      const latest = () => daemon.stdout.slice(-2000);
      await until(
        () => shown.test(latest()),
        () => latest() + daemon.stderr,
      );
      await until(() => gateway.links[0]?.lineBytes.received > 0);
      assert.deepEqual(gateway.links[0].drops, {});
    });
  }
});
