import assert from "node:assert/strict";
import { test } from "node:test";
import { Carrier, L2tpRole, Scheme } from "../../dist/host/index.js";
import { converse, started } from "../carriers/support.js";
import { ipv4, raw } from "../support/packets.js";

test("no segment is sent on a path that reorders, though the peer offers an MRRU", () => {
  const packet = ipv4({}, raw(200, Buffer.alloc(1480))).build();
  const framesWith = (pathReorderMs) => {
    const common = { carrier: Carrier.L2tp, schemes: Scheme.Rohc, mru: packet.length };
    const ends = [
      started({ ...common, pathReorderMs }),
      started({ ...common, l2tpRole: L2tpRole.Lns, rohcMrru: 2000 }, { seed: 2 }),
    ];
    converse(ends);
    ends[0].send(packet);
    const frames = converse(ends).filter(({ from }) => from === 0);
    assert.deepEqual(frames.at(-1).packets, [packet]);
    return frames.length;
  };
  assert.deepEqual([framesWith(0), framesWith(200)], [2, 1]);
});
