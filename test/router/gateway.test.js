import assert from "node:assert/strict";
import { test } from "node:test";
import { cable, Namespace, needsNetwork } from "../gateway/network.js";

test("two gateways push, compress and pop labels, up to the interface's MTU", needsNetwork(), async (t) => {
  const [near, far, line] = [new Namespace(t), new Namespace(t), await cable(t)];
  const both = ["--baud", 2000000, "--compress", "mpls", "--labels", "100,200"];
  const gateways = [
    near.gateway("--port", line.ends[0], "--address", "192.0.2.1:192.0.2.2", ...both),
    far.gateway("--port", line.ends[1], ...both),
  ];
  await Promise.all(gateways.map((gateway) => gateway.says(/: up: /)));
  assert.match(await near.run("ip", "link"), /mtu 1492/);
  assert.match(await near.ping("192.0.2.2", "-s", 1464), /[3-9] received/);
  assert.deepEqual(await Promise.all(gateways.map((gateway) => gateway.stop())), [0, 0]);
  assert.equal(gateways[0].links[0].dropped.tooLong, 0);
});
