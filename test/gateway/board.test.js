import assert from "node:assert/strict";
import { describe, test } from "node:test";
import { startBoard } from "../../dist/host/index.js";
import { needsCortexM } from "../support/needs.js";
import { Namespace, needsNetwork, until } from "./network.js";

describe("a gateway and an emulated micro:bit", { ...needsNetwork(), ...needsCortexM() }, () => {
  test("exchange pings over IPv4 and IPv6, and again after the gateway is killed and restarted", async (t) => {
    const board = await startBoard("microbit");
    t.after(() => board.stop());
    const host = new Namespace(t);
    for (const _ of ["first", "restarted"]) {
      const gateway = host.gateway("--port", board.path, "--address", "192.0.2.1:192.0.2.2");
      await gateway.says(/: up: .*compression vj\+rohc, framing compact/);
      await until(() => gateway.links[0]?.up);
      for (const address of ["192.0.2.2", `${gateway.links[0].addresses.peer6}%tl0`]) {
        assert.match(await host.ping(address, "-s", 1000), /[3-9] received/);
      }
      await gateway.stop("SIGKILL");
    }
  });
});
