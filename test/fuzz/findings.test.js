// Inputs that the fuzzer found, each cut down to what matters.
import assert from "node:assert/strict";
import { test } from "node:test";
import { Channel } from "../support/codecs.js";
import { hex, ipv4, ipv6, raw } from "../support/packets.js";

test("ROHC carries an AH header whose length field is 0 as payload", () => {
  const channel = new Channel();
  const tooShort = raw(51, hex("1100 0000 00000009 00000001 00000000"));
  for (const ip of [ipv4, ipv6]) assert.ok(channel.carry(ip({}, tooShort).build()).length > 0);
});
