import { execFileSync } from "node:child_process";
import { writeFileSync } from "node:fs";
import { Namespace } from "../gateway/network.js";
import { scratch } from "../support/files.js";

export const [NEAR, FAR] = ["198.51.100.1", "198.51.100.2"];

export function fileOf(contents) {
  const path = scratch("file");
  writeFileSync(path, contents);
  return path;
}

/** Two namespaces on one Ethernet, which leads nowhere else. */
export function network(t) {
  const hosts = [new Namespace(t), new Namespace(t)];
  const ip = (host, words) => execFileSync("ip", ["-n", host.name, ...words.split(" ")]);
  ip(hosts[0], `link add name wan mtu 1600 type veth peer name wan mtu 1600 netns ${hosts[1].name}`);
  for (const [index, host] of hosts.entries()) {
    ip(host, `address add ${[NEAR, FAR][index]}/24 dev wan`);
    ip(host, "link set wan up");
    ip(host, "link set lo up");
  }
  return hosts;
}
