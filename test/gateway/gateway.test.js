import assert from "node:assert/strict";
import { randomBytes } from "node:crypto";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, test } from "node:test";
import { Link } from "../../dist/host/index.js";
import { closePort, openPort } from "../../dist/host/serial/port.js";
import { ROOT, scratch } from "../support/files.js";
import { cable, Namespace, needsNetwork, until } from "./network.js";

const UP = /: up: /;
const ADDRESS = ["--address", "192.0.2.1:192.0.2.2"];

function fileOf(contents) {
  const path = scratch("file");
  writeFileSync(path, contents);
  return path;
}

/** Two namespaces with a gateway each. The far one is given its IPv4 address by the near one. */
async function joined(t, { both = ["--baud", 2000000], nearOnly = [], farOnly = [] } = {}) {
  const [near, far, line] = [new Namespace(t), new Namespace(t), await cable(t)];
  const starts = [
    () => near.gateway("--port", line.ends[0], ...ADDRESS, "--address6", "2001:db8::1/64", ...both, ...nearOnly),
    () => far.gateway("--port", line.ends[1], "--address6", "2001:db8::2", "--interface", "radio", ...both, ...farOnly),
  ];
  return { near, far, line, starts, gateways: starts.map((start) => start()) };
}

const allUp = (gateways, times) => Promise.all(gateways.map((gateway) => gateway.says(UP, times)));

describe("two gateways", { ...needsNetwork(), concurrency: 2 }, () => {
  test("carry ping, a download and a UDP stream over IPv4 and IPv6", async (t) => {
    const { near, far, gateways } = await joined(t);
    const contents = randomBytes(150000);
    await Promise.all([allUp(gateways), far.host("serve", fileOf(contents)).says(/serving/)]);
    for (const address of ["192.0.2.2", "2001:db8::2"]) {
      await near.ping(address, "-s", 1400);
      const [copy, host] = [scratch("download"), address.includes(":") ? `[${address}]` : address];
      await near.run("curl", "-sSg", "--noproxy", "*", "-o", copy, `http://${host}:8080/`);
      assert.ok(readFileSync(copy).equals(contents));
      assert.equal(await near.host("stream", address, 50, 40, 10).ended, 0);
    }
    await near.ping(`${gateways[0].links[0].addresses.peer6}%tl0`);
    assert.deepEqual(await Promise.all([gateways[0].stop("SIGINT"), gateways[1].stop("SIGTERM")]), [0, 0]);
    const [{ bytes, lineBytes, packets }] = gateways[0].links;
    assert.ok(packets.received > 300 && lineBytes.received < bytes.received, gateways[0].stdout.slice(-500));
    assert.doesNotMatch((await near.run("ip", "link")) + (await far.run("ip", "link")), /tl0|radio/);
  });

  test("recover when one is stopped, when one is killed, and when the cable is pulled", async (t) => {
    const { near, line, starts, gateways } = await joined(t);
    await allUp(gateways);
    const assertCarries = async (ups) => {
      await gateways[0].says(UP, ups);
      for (const address of ["192.0.2.2", "2001:db8::2"]) assert.match(await near.ping(address), /[3-9] received/);
    };
    for (const [index, signal] of ["SIGTERM", "SIGKILL"].entries()) {
      await gateways[1].stop(signal);
      gateways[1] = starts[1]();
      await assertCarries(2 + index);
    }
    await line.unplug();
    await gateways[0].says(/unplugged/);
    await cable(t, line.ends);
    await assertCarries(4);
  });

  test("hold a bounded backlog under a flood, and let urgent packets past it", async (t) => {
    const { near, gateways } = await joined(t, { both: ["--baud", 19200] });
    await allUp(gateways);
    near.host("stream", "192.0.2.2", 100000, 1000, 5);
    await until(() => gateways[0].links[0]?.dropped.full > 0);
    const before = gateways[0].links[0].packets;
    await near.ping("192.0.2.2", "-Q", 0xb8);
    const after = gateways[0].links[0].packets;
    assert.ok(before.waiting > 10 && after.waiting <= 30, `${before.waiting}, then ${after.waiting} waiting`);
    assert.ok(after.sent - before.sent < before.waiting, "the answers came before the backlog had left");
  });

  test("authenticate by a secrets file, and refuse a wrong secret", async (t) => {
    const secrets = (text) => ["--secrets", fileOf(text)];
    const nearOnly = secrets("\ufeff# the board\r\npeerName = board\r\npeerSecret = open sesame \r\n");
    const { near, far, line, gateways } = await joined(t, { nearOnly, farOnly: secrets("name=board\nsecret=guess") });
    await gateways[0].says(/authentication failed/);
    assert.doesNotMatch(gateways[0].stderr, UP);
    await gateways[1].stop();
    far.gateway("--port", line.ends[1], ...secrets('name=board\nsecret="open sesame"'));
    await gateways[0].says(UP);
    await near.ping("192.0.2.2");
    assert.doesNotMatch(gateways[0].stdout + gateways[0].stderr, /sesame/);
  });

  test("bundle two ports, and outlive one of them", async (t) => {
    const [near, far, lines] = [new Namespace(t), new Namespace(t), [await cable(t), await cable(t)]];
    const ports = (end) => ["--lines", 2, ...lines.flatMap(({ ends }) => ["--port", ends[end]])];
    const gateways = [near.gateway(...ports(0), ...ADDRESS), far.gateway(...ports(1))];
    await allUp(gateways);
    await near.ping("192.0.2.2", "-s", 1400);
    await lines[0].unplug();
    await Promise.all(gateways.map((gateway) => gateway.says(/unplugged/)));
    assert.match(await near.ping("192.0.2.2", "-s", 1400), /[3-9] received/);
  });
});

describe("a gateway", { ...needsNetwork(), concurrency: 2 }, () => {
  test("serves several ports, each with an interface of its own", async (t) => {
    const [hub, lines] = [new Namespace(t), [await cable(t), await cable(t)]];
    const options = lines.flatMap(({ ends }, n) => ["--port", ends[0], "--address", `192.0.2.1:192.0.2.${10 + n}`]);
    const gateway = hub.gateway(...options);
    await allUp(lines.map(({ ends }) => new Namespace(t).gateway("--port", ends[1])));
    await gateway.says(UP, 2);
    for (const n of [0, 1]) await hub.ping(`192.0.2.${10 + n}`, "-I", `tl${n}`);
    assert.match(await hub.run("ip", "route"), /192.0.2.10 dev tl0.*192.0.2.11 dev tl1/s);
  });

  test("dials a modem again after BUSY, and after the call drops", async (t) => {
    const { ends } = await cable(t);
    const modem = await openPort(ends[1], { baud: 115200 });
    t.after(() => closePort(modem));
    const script = fileOf("ABORT BUSY\nTIMEOUT 20\n'' ATZ\nOK 'ATDT 555'\nCONNECT \\c\n");
    const [answers, commands] = [["OK", "BUSY", "OK", "CONNECT 9600", "OK", "CONNECT 9600"], []];
    let [link, heard] = [undefined, ""];
    t.after(() => link?.destroy());
    modem.on("data", (bytes) => {
      if (link) return link.write(bytes);
      heard += bytes.toString("latin1");
      const [, command] = heard.match(/(AT[ -z]+)\r$/) ?? [];
      if (!command) return;
      const answer = answers[commands.push(command) - 1];
      heard = "";
      modem.write(`${command}\r\r\n${answer}\r\n`);
      if (answer.startsWith("CONNECT")) link = new Link().on("data", (line) => modem.write(line));
    });
    const gateway = new Namespace(t).gateway("--port", ends[0], "--chat", script, ...ADDRESS);
    await gateway.says(UP);
    await until(() => link.isUp);
    link = void link.destroy();
    modem.write("\r\nNO CARRIER\r\n");
    await gateway.says(UP, 2);
    assert.deepEqual(commands, ["ATZ", "ATDT 555", "ATZ", "ATDT 555", "ATZ", "ATDT 555"]);
    assert.match(gateway.stderr, /said "BUSY".*said NO CARRIER/s);
  });

  test("names the privilege that it lacks, and a port or an interface that is taken", async (t) => {
    const [host, { ends }] = [new Namespace(t), await cable(t)];
    const assertRefused = async (job, cause) => {
      assert.equal(await job.ended, 2);
      assert.match(job.stderr, /^thinlink: [^\n]+\n$/);
      assert.match(job.stderr, cause);
    };
    const command = [process.execPath, join(ROOT, "bin/thinlink.js"), "gateway", "--port", ends[0]];
    await assertRefused(host.start("setpriv", "--bounding-set", "-net_admin", ...command), /CAP_NET_ADMIN/);
    await host.gateway("--port", ends[0]).says(/tl0: on/);
    await assertRefused(host.gateway("--port", ends[0]), /in use/);
    await assertRefused(host.gateway("--port", ends[1], "--interface", "tl0"), /another program has this interface/);
    await assertRefused(host.gateway("--port", scratch("tty")), /no such port/);
  });
});
