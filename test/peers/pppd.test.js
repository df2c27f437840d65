// Thinlink's end sends each packet back with its addresses swapped, which leaves checksums right.
// So when the guest talks to thinlink's address, Linux's own ICMP and TCP answer, across the link.
import assert from "node:assert/strict";
import { after, afterEach, before, describe, test } from "node:test";
import { setTimeout as sleep } from "node:timers/promises";
import { Auth, Counter, Endpoint, Framing, loadCore, Phase, Result, Scheme, Status } from "../../dist/host/index.js";
import { Guest, needsGuest } from "./pppd-guest.js";

const PPPD = "pppd 115200 local nocrtscts nodetach debug noccp lcp-restart 1 ipcp-restart 1 name linux user linux";
const ADDRESSES = "192.0.2.1:192.0.2.2 ipv6 ::1,::2";
const CREDENTIALS = { name: "board", secret: "from the board", peerName: "linux", peerSecret: "from linux" };
const SECRETS = `printf 'board linux "from the board" *\\nlinux * "from linux" *\\n'`;
/** Only a hang takes this long. */
const GIVE_UP = { timeout: 180000 };

function swapped(packet) {
  const [at, size] = packet[0] >> 4 === 4 ? [12, 4] : [8, 16];
  const copy = Buffer.from(packet);
  copy.set(packet.subarray(at, at + size), at + size);
  copy.set(packet.subarray(at + size, at + 2 * size), at);
  return copy;
}

describe("Debian's pppd on Linux", needsGuest(), () => {
  const guest = new Guest();
  let stopEnd;

  function startEnd(options) {
    const end = new Endpoint({
      ...options,
      settings: { restartMs: 1000, maxConfigure: 255, interfaceIdLow: 2, ...options.settings },
    });
    const ports = guest.ports.slice(0, options.settings?.lines ?? 1);
    const waiting = [];
    const step = () => {
      end.tick(performance.now());
      waiting.push(...end.receive());
      for (let moved = 1; moved > 0; ) {
        while (waiting.length > 0 && end.send(swapped(waiting[0])) !== Result.QueueFull) waiting.shift();
        moved = 0;
        for (const [line, port] of ports.entries()) {
          const bytes = end.transmit(64, line);
          if (bytes.length > 0) port.write(bytes);
          moved += bytes.length;
        }
      }
    };
    end.tick(performance.now());
    end.open();
    for (const [line, port] of ports.entries()) {
      end.lineUp(line);
      port.on("data", (bytes) => {
        waiting.push(...end.receive(bytes, line));
        step();
      });
    }
    const timer = setInterval(step, 20);
    stopEnd = () => {
      clearInterval(timer);
      for (const port of ports) port.removeAllListeners("data");
    };
    return end;
  }

  const startPppd = (options, port = 1) => guest.run(`${PPPD} /dev/ttyS${port} ${options} >>/tmp/log 2>&1 &`);
  const logged = (text, times = 1) =>
    guest.run(`until [ $(grep -c '${text}' /tmp/log) -ge ${times} ]; do usleep 100000; done; cat /tmp/log`);

  async function until(holds) {
    while (!holds()) await sleep(20);
  }

  async function connect(pppdOptions, options) {
    await startPppd(`${ADDRESSES} ${pppdOptions}`);
    await logged("sent .LCP ConfReq");
    const end = startEnd(options);
    await logged("remote IP address");
    return { end, log: await logged("remote LL address") };
  }

  async function pings(size = 56) {
    assert.match(await guest.run(`ping -c 3 -A -s ${size} -W 20 192.0.2.2`), / 3 packets received/);
  }

  async function transfers() {
    await guest.run("rm -f /tmp/got; nc -l -p 5000 -e dd of=/tmp/got 2>/dev/null & listener=$!");
    await guest.run("until netstat -ltn | grep -q :5000; do usleep 50000; done");
    await guest.run("nc 192.0.2.2 5000 </tmp/data; wait $listener; cmp /tmp/data /tmp/got");
  }

  before(async () => {
    await guest.boot();
    await guest.run(`umask 077; ${SECRETS} | tee /etc/ppp/pap-secrets >/etc/ppp/chap-secrets; : >/tmp/log`);
    // TCP timestamps would defeat VJ.
    await guest.run("head -c 30000 /bin/busybox >/tmp/data; echo 0 >/proc/sys/net/ipv4/tcp_timestamps");
  }, GIVE_UP);

  afterEach(async () => {
    await guest.run("for pid in $(pidof pppd ldattach); do kill -9 $pid; done; wait; : >/tmp/log; rm -f /var/run/*");
    stopEnd?.();
  }, GIVE_UP);

  after(() => guest.stop());

  test("PAP both ways, VJ and IPv6CP, after the default offers are refused", GIVE_UP, async () => {
    const { end, log } = await connect("require-pap", {
      credentials: CREDENTIALS,
      settings: { requireAuth: Auth.Pap },
    });
    assert.match(log, /PAP peer authentication succeeded for board/);
    assert.match(log, /PAP authentication succeeded/);
    assert.equal(end.status(Status.Framing), Framing.Hdlc);
    assert.equal(end.status(Status.Ipv4Schemes), Scheme.Vj);
    assert.equal(end.status(Status.LocalAddress), 0xc0000202);
    await pings();
    assert.match(await guest.run("ping6 -c 3 -A -W 20 fe80::2%ppp0"), / 3 packets received/);
    await transfers();
    assert.ok(end.counter(Counter.HeaderBytesOut) * 3 < end.counter(Counter.HeaderBytesIn));
    assert.equal(end.counter(Counter.DropVjMalformed) + end.counter(Counter.DropVjTossed), 0);
  });

  for (const preset of ["tiny", "voice"]) {
    test(`CHAP both ways with preset ${preset}, which declines multilink`, GIVE_UP, async () => {
      const options = { core: await loadCore(preset), credentials: CREDENTIALS, settings: { requireAuth: Auth.Chap } };
      const { end, log } = await connect("require-chap multilink", options);
      assert.match(log, /sent \[CHAP Success/);
      assert.match(log, /CHAP authentication succeeded/);
      assert.equal(end.status(Status.Framing), Framing.Hdlc);
      await pings(1400);
    });
  }

  for (const [name, settings] of Object.entries({
    "QOSPPP and FCS-32": { framings: Framing.Qosppp | Framing.Extended, fcs32: 1 },
    "numbered mode and link balancing": { window: 7, lines: 2, balance: 2 },
  })) {
    test(`falls back from ${name}`, GIVE_UP, async () => {
      const { end } = await connect("noauth", { settings });
      assert.deepEqual(
        [Status.Framing, Status.FcsBytes, Status.NumberedLines, Status.Members].map((word) => end.status(word)),
        [Framing.Hdlc, 2, 0, 1],
      );
      await pings();
    });
  }

  for (const [form, option] of [
    ["long", ""],
    ["short", "mpshortseq"],
  ]) {
    test(`multilink with ${form} sequence numbers, as lines join and leave`, GIVE_UP, async () => {
      const options = `require-chap multilink endpoint local:01.02 ${option}`;
      const { end } = await connect(options, {
        credentials: CREDENTIALS,
        settings: { lines: 2, shortSequence: option !== "" },
      });
      await startPppd(`${ADDRESSES} ${options}`, 2);
      await guest.run("second=$!");
      await logged("Link attached to ppp0");
      await until(() => end.status(Status.Members) === 3);
      assert.equal(end.status(Status.Framing), Framing.Mp);
      await pings(1400);
      await transfers();
      assert.equal(end.counter(Counter.DropLostFragment), 0);
      await guest.run("kill $second; wait $second; true");
      await until(() => end.status(Status.Members) === 1);
      await pings(1400);
    });
  }

  for (const method of ["pap", "chap"]) {
    for (const [who, pppdOptions, wrong, requireAuth] of [
      ["pppd refuses our", `require-${method}`, { secret: "wrong" }, 0],
      ["we refuse pppd's", "noauth", { peerSecret: "wrong" }, method === "pap" ? Auth.Pap : Auth.Chap],
    ]) {
      test(`${who} wrong ${method} secret`, GIVE_UP, async () => {
        await startPppd(`${ADDRESSES} ${pppdOptions}`);
        await logged("sent .LCP ConfReq");
        const end = startEnd({ credentials: { ...CREDENTIALS, ...wrong }, settings: { requireAuth, holdoffMs: 0 } });
        const log = await logged("authentication failed\\|failed CHAP authentication");
        await until(() => end.counter(Counter.AuthFailures) === 1);
        assert.doesNotMatch(log, /IPCP/);
        assert.notEqual(end.status(Status.Phase), Phase.Running);
        assert.equal(end.status(Status.Members), 0);
      });
    }
  }

  test("CSLIP with the kernel's own driver", GIVE_UP, async () => {
    await guest.run("ldattach -s 115200 SLIP /dev/ttyS1");
    await guest.run(
      "until ifconfig sl0 192.0.2.1 pointopoint 192.0.2.2 mtu 1006 up 2>/dev/null; do usleep 50000; done",
    );
    const end = startEnd({ settings: { framings: Framing.Slip } });
    await pings(900);
    await transfers();
    assert.ok(end.counter(Counter.HeaderBytesOut) * 3 < end.counter(Counter.HeaderBytesIn));
  });
});
