import assert from "node:assert/strict";
import { createHash } from "node:crypto";
import { readFileSync } from "node:fs";
import { describe, test } from "node:test";
import { Auth, Counter, Endpoint, loopback, Phase, Result, Status } from "../../dist/host/index.js";
import { sample, scratch } from "../support/files.js";
import { callPacket, hex, join } from "../support/packets.js";
import { Code, IPCP, LCP, option, Pair, ScriptedPeer } from "../support/ppp.js";

const PAP = 0xc023;
const CHAP = 0xc223;
const ASK_PAP = option(3, hex("c023"));
const ASK_CHAP = option(3, hex("c223 05"));
const counted = (bytes) => join(bytes.length, bytes);
const md5 = (...parts) =>
  createHash("md5")
    .update(join(...parts))
    .digest();

/** A peer that has acknowledged the end's demand that it authenticate. */
function challenged(requireAuth, credentials = { peerName: "board", peerSecret: "sesame" }) {
  const peer = new ScriptedPeer({ requireAuth, credentials });
  const request = peer.narrow(LCP, [2, 3, 5]);
  peer.send(LCP, Code.Ack, request.id, request.data);
  peer.send(LCP, Code.Request, 1);
  return peer;
}

describe("proving ourselves", () => {
  test("PAP sends name and password, repeats them, and starts no NCP before the Ack", () => {
    const peer = new ScriptedPeer({ credentials: { name: "board", secret: "sesame" } });
    peer.open(LCP, ASK_PAP);
    assert.deepEqual(peer.take(PAP, 1).data, join(counted("board"), counted("sesame")));
    peer.wait(3000);
    const { id } = peer.take(PAP, 1);
    assert.deepEqual([peer.take(IPCP), peer.end.status(Status.Phase)], [undefined, Phase.Authenticate]);
    peer.send(PAP, 2, id, 0);
    assert.ok(peer.take(IPCP, Code.Request));
  });

  test("CHAP answers every challenge with OpenSSL's MD5, at each length around a block's end", () => {
    const secret = "s".repeat(30);
    const peer = new ScriptedPeer({ credentials: { name: "board", secret } });
    peer.open(LCP, ASK_CHAP);
    for (let size = 1; size < 120; size++) {
      const value = Buffer.alloc(size, size);
      peer.send(CHAP, 1, size, counted(value), "server");
      assert.deepEqual(peer.take(CHAP, 2).data, join(counted(md5(size, secret, value)), "board"));
      peer.send(CHAP, 3, size);
    }
    assert.equal(peer.end.status(Status.Members), 1);
  });

  test("MS-CHAP gets a Nak for MD5, PAP can be forbidden, and without a secret the option is rejected", () => {
    for (const [settings, asked, code, answer] of [
      [{ credentials: { secret: "s" } }, option(3, hex("c223 81")), Code.Nak, ASK_CHAP],
      [{ credentials: { secret: "s" }, allowAuth: Auth.Chap }, ASK_PAP, Code.Nak, ASK_CHAP],
      [{}, ASK_PAP, Code.Reject, ASK_PAP],
    ]) {
      const peer = new ScriptedPeer(settings);
      peer.send(LCP, Code.Request, 1, asked);
      assert.deepEqual(peer.take(LCP, code).data, answer);
    }
  });
});

describe("checking the peer", () => {
  test("nothing passes before it has proved itself", () => {
    const peer = challenged(Auth.Chap);
    peer.send(IPCP, Code.Request, 1);
    peer.send(CHAP, 3, 0);
    peer.send(PAP, 1, 1, counted("board"), counted("sesame"));
    assert.deepEqual([peer.sendFrame(0x21, callPacket(0)), peer.take(IPCP)], [[], undefined]);
    assert.equal(peer.end.send(callPacket(0)), Result.LinkDown);
    const { id, data } = peer.take(CHAP, 1);
    peer.send(CHAP, 2, id, counted(md5(id, "sesame", data.subarray(1, 17))), "board");
    assert.ok(peer.take(CHAP, 3) && peer.take(IPCP, Code.Request));
  });

  for (const [name, user, password, credentials] of [
    ["a wrong password", "board", "sesamE"],
    ["a part of the password", "board", "ses"],
    ["a wrong name", "other", "sesame"],
    ["an empty password when none is set", "", "", {}],
  ]) {
    test(`${name} ends the link, with no second try`, () => {
      const peer = challenged(Auth.Pap, credentials);
      peer.send(PAP, 1, 1, counted(user), counted(password));
      assert.ok(peer.take(PAP, 3) && peer.take(LCP, Code.Terminate));
      peer.send(PAP, 1, 2, counted("board"), counted("sesame"));
      assert.deepEqual([peer.take(PAP), peer.end.counter(Counter.AuthFailures)], [undefined, 1]);
    });
  }

  test("a peer that rejects the option, or stays silent, is sent away", () => {
    const refusing = new ScriptedPeer({ requireAuth: Auth.Chap });
    refusing.open(LCP);
    assert.ok(refusing.take(LCP, Code.Terminate));
    const silent = challenged(Auth.Chap);
    const values = new Set();
    for (let round = 0; round < 10; round++) {
      values.add(silent.take(CHAP, 1).data.toString("hex"));
      silent.send(LCP, Code.Echo, round, 0, 0, 0, 0);
      silent.wait(3000);
    }
    assert.deepEqual([values.size, Boolean(silent.take(LCP, Code.Terminate))], [10, true]);
  });

  test("our own challenge is not answered", () => {
    const peer = new ScriptedPeer({ requireAuth: Auth.Chap, credentials: { secret: "s", peerSecret: "s" } });
    const request = peer.narrow(LCP, [2, 3, 5]);
    peer.send(LCP, Code.Ack, request.id, request.data);
    peer.send(LCP, Code.Request, 1, ASK_CHAP);
    const { id, data } = peer.take(CHAP, 1);
    peer.send(CHAP, 1, id, data);
    assert.equal(peer.take(CHAP, 2), undefined);
  });

  test("each line of a bundle proves itself, by PAP if the peer has no CHAP", () => {
    const credentials = { secret: "s", peerSecret: "s" };
    const pair = new Pair(
      { lines: 2, requireAuth: Auth.Pap | Auth.Chap, credentials },
      { lines: 2, allowAuth: Auth.Pap, credentials },
    );
    assert.deepEqual(pair.run(100).status(Status.Members), [3, 3]);
  });
});

describe("secrets", () => {
  test("stay out of a trace and of an error", () => {
    const trace = scratch();
    const credentials = { name: "board", secret: "sesame", peerSecret: "sesame" };
    assert.ok(loopback(sample("coap-v6"), { trace, credentials, settings: { requireAuth: Auth.Pap } }).link.up);
    assert.deepEqual(
      ["board", "sesame"].map((text) => readFileSync(trace).includes(text)),
      [true, false],
    );
    assert.throws(
      () => new Endpoint({ credentials: { secret: "sesame".repeat(50) } }),
      ({ message }) => /^secret: /.test(message) && !/sesame/.test(message),
    );
  });
});
