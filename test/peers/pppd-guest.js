// Debian's kernel and pppd under QEMU. The guest has no network device: only a console and two serial ports.
import { execFileSync, spawn } from "node:child_process";
import { EventEmitter, once } from "node:events";
import { cpSync, existsSync, mkdirSync, mkdtempSync, readdirSync, rmSync, writeFileSync } from "node:fs";
import { createServer } from "node:net";
import { homedir, tmpdir } from "node:os";
import { join } from "node:path";
import { needs, needsProgram } from "../support/needs.js";

const KERNEL = join(process.env.XDG_CACHE_HOME ?? join(homedir(), ".cache"), "thinlink/kernel");
const PPPD = "/usr/sbin/pppd";
const LDATTACH = "/usr/sbin/ldattach";
const BUSYBOX = "/bin/busybox";
const MODULES = ["slhc", "ppp_generic", "ppp_async", "slip"];
const DONE = /^done (\d+)\r?$/m;
const INIT = `#!/bin/busybox sh
/bin/busybox --install -s /bin
mount -t proc proc /proc
mount -t devtmpfs dev /dev
for module in ${MODULES.join(" ")}; do insmod /$module.ko*; done
ip link set lo up
stty -echo
echo "done 0"
while read -r command; do eval "$command"; printf '\\ndone %d\\n' $?; done
`;

export function needsGuest() {
  return {
    ...needsProgram("qemu-system-x86_64", "qemu-system-x86"),
    ...needsProgram("cpio", "cpio"),
    ...needs(existsSync(PPPD) && existsSync(BUSYBOX), "needs pppd and busybox: apt-get install ppp busybox-static"),
    ...needs(existsSync(join(KERNEL, "boot")), "needs Debian's kernel: run test/peers/pppd-kernel.sh"),
  };
}

/** Writes the initramfs, and returns the kernel's path. */
function assemble(folder) {
  const root = join(folder, "root");
  for (const path of ["proc", "dev", "etc/ppp", "var/run", "var/lock", "tmp"])
    mkdirSync(join(root, path), { recursive: true });
  const libraries = execFileSync("ldd", [PPPD, LDATTACH], { encoding: "utf8" }).match(/(?<=[ \t])\/\S+/g);
  for (const path of [PPPD, LDATTACH, BUSYBOX, ...libraries]) cpSync(path, join(root, path), { dereference: true });
  const files = readdirSync(KERNEL, { recursive: true });
  for (const name of MODULES) {
    const path = files.find((each) => each.includes(`/${name}.ko`));
    cpSync(join(KERNEL, path), join(root, path.split("/").at(-1)));
  }
  writeFileSync(join(root, "init"), INIT, { mode: 0o755 });
  writeFileSync(join(root, "etc/ppp/options"), "");
  const input = readdirSync(root, { recursive: true }).join("\n");
  execFileSync("cpio", ["--quiet", "-o", "-H", "newc", "-R", "0:0", "-O", "../initramfs"], { cwd: root, input });
  return join(
    KERNEL,
    files.find((each) => each.includes("vmlinuz")),
  );
}

export class Guest {
  /** The host's ends of ttyS1 and ttyS2. */
  ports = [];
  #folder = mkdtempSync(join(tmpdir(), "thinlink-guest-"));
  #events = new EventEmitter();
  #output = "";
  #qemu;

  async boot() {
    const kernel = assemble(this.#folder);
    const paths = [1, 2].map((number) => join(this.#folder, `ttyS${number}`));
    const servers = paths.map((path) => createServer().listen(path).unref());
    await Promise.all(servers.map((server) => once(server, "listening")));
    const connections = Promise.all(servers.map((server) => once(server, "connection")));
    this.#qemu = spawn("qemu-system-x86_64", [
      ...["-nodefaults", "-nic", "none", "-display", "none", "-no-reboot", "-m", "256"],
      ...["-kernel", kernel, "-initrd", join(this.#folder, "initramfs")],
      ...["-append", "console=ttyS0 quiet loglevel=1 panic=-1 cryptomgr.notests"],
      ...["-serial", "stdio", ...paths.flatMap((path) => ["-serial", `unix:${path}`])],
    ]);
    for (const stream of [this.#qemu.stdout, this.#qemu.stderr]) {
      stream.on("data", (text) => {
        this.#output += text;
        this.#events.emit("output");
      });
    }
    this.#qemu.on("close", () => this.#events.emit("output"));
    await this.#result();
    this.ports = (await connections).map(([socket]) => socket.on("error", () => socket.destroy()));
    for (const server of servers) server.close();
  }

  async #result() {
    while (!DONE.test(this.#output)) {
      if (this.#qemu.exitCode !== null || this.#qemu.signalCode) throw new Error(`the guest ended: ${this.#output}`);
      await once(this.#events, "output");
    }
    const [output, status] = this.#output.split(DONE);
    this.#output = "";
    return { output, status: Number(status) };
  }

  /** Runs one line of shell, and returns what it printed. Throws if it fails. */
  async run(command) {
    this.#qemu.stdin.write(`${command}\n`);
    const { output, status } = await this.#result();
    if (status !== 0) throw new Error(`${command}: status ${status}: ${output}`);
    return output;
  }

  stop() {
    for (const port of this.ports) port.destroy();
    this.#qemu?.kill();
    rmSync(this.#folder, { recursive: true, force: true });
  }
}
