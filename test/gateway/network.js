// Network namespaces, pty pairs and the processes in them. All end with the test that made them.
import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { existsSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { ROOT, scratch } from "../support/files.js";
import { needs, needsProgram } from "../support/needs.js";

/** Options for a suite. Only a hang takes as long as its time-out. */
export function needsNetwork() {
  return {
    timeout: 300000,
    ...needsProgram("ip", "iproute2"),
    ...needsProgram("ping", "iputils-ping"),
    ...needsProgram("curl", "curl"),
    ...needsProgram("socat", "socat"),
    ...needs(process.getuid?.() === 0 && existsSync("/dev/net/tun"), "needs Linux, root and /dev/net/tun"),
  };
}

export async function until(isDone, what = () => `${isDone}`) {
  for (const deadline = Date.now() + 90000; !(await isDone()); await sleep(20)) {
    if (Date.now() > deadline) throw new Error(`waited in vain: ${what()}`);
  }
}

export class Process {
  stdout = "";
  stderr = "";

  constructor(t, command, ...args) {
    this.child = spawn(command, args.map(String), { stdio: ["ignore", "pipe", "pipe"] });
    for (const name of ["stdout", "stderr"]) {
      this.child[name].on("data", (bytes) => {
        this[name] += bytes;
      });
    }
    this.ended = once(this.child, "close").then(([status]) => status);
    t.after(() => this.stop("SIGKILL"));
  }

  stop(signal = "SIGTERM") {
    this.child.kill(signal);
    return this.ended;
  }

  /** Waits until stderr has matched so many times. */
  says(pattern, times = 1) {
    return until(
      () => this.stderr.split("\n").filter((line) => pattern.test(line)).length >= times,
      () => `${pattern} in ${this.stderr}`,
    );
  }

  /** A gateway's newest counters. */
  get links() {
    return JSON.parse(this.stdout.split("\n").at(-2) ?? '{"links":[]}').links;
  }
}

let made = 0;

export class Namespace {
  name = `thinlink-${process.pid}-${made++}`;

  constructor(t) {
    this.t = t;
    execFileSync("ip", ["netns", "add", this.name]);
    t.after(() => execFileSync("ip", ["netns", "delete", this.name]));
  }

  start(...command) {
    return new Process(this.t, "ip", "netns", "exec", this.name, ...command);
  }

  /** Returns what it printed. */
  async run(...command) {
    const job = this.start(...command);
    if ((await job.ended) !== 0) throw new Error(`${command.join(" ")}: ${job.stdout}${job.stderr}`);
    return job.stdout;
  }

  gateway(...args) {
    return this.start(process.execPath, join(ROOT, "bin/thinlink.js"), "gateway", "--json", "--interval", 0.1, ...args);
  }

  /** Waits for three answers. */
  ping(address, ...options) {
    return this.run("ping", "-n", "-c", 3, "-i", 0.05, "-w", 60, ...options, address);
  }

  /** Runs one of the roles in hosts.js. */
  host(...args) {
    return this.start(process.execPath, join(ROOT, "test/gateway/hosts.js"), ...args);
  }
}

/** Two ptys that are joined like the ends of a null-modem cable. */
export async function cable(t, ends = [scratch("tty"), scratch("tty")]) {
  const socat = new Process(t, "socat", ...ends.map((end) => `pty,raw,echo=0,link=${end}`));
  await until(() => ends.every(existsSync));
  return { ends, unplug: () => socat.stop() };
}
