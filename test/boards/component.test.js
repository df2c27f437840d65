import assert from "node:assert/strict";
import { spawn } from "node:child_process";
import { once } from "node:events";
import { existsSync, writeFileSync } from "node:fs";
import { before, describe, test } from "node:test";
import { ROOT, scratch, thinlink } from "../support/files.js";
import { needs, needsProgram } from "../support/needs.js";
import { STRICT, succeed } from "./support.js";

const NEEDS = {
  ...needsProgram("cc", "gcc libc6-dev"),
  ...needsProgram("cmake", "cmake"),
  ...needsProgram("make", "make"),
  ...needs(existsSync("/usr/include/lwip/lwipopts.h"), "needs lwIP: apt-get install liblwip-dev"),
};

describe("the C library as a component", NEEDS, () => {
  const project = scratch("project");

  before(() => {
    assert.equal(thinlink("build", "--preset", "tcp", "--target", "c", "--out", `${project}/thinlink`).status, 0);
    const lists = [
      "cmake_minimum_required(VERSION 3.13)",
      "project(user C)",
      "add_subdirectory(thinlink)",
      `add_executable(link ${ROOT}examples/link.c)`,
      "target_link_libraries(link thinlink::thinlink)",
      `add_executable(transfer ${ROOT}test/boards/lwip-transfer.c)`,
      "target_include_directories(transfer PRIVATE /usr/include/lwip)",
      "target_link_libraries(transfer thinlink::lwip lwip)",
    ];
    writeFileSync(`${project}/CMakeLists.txt`, lists.join("\n"));
    succeed("cmake", ["-S", project, "-B", `${project}/build`]);
    succeed("cmake", ["--build", `${project}/build`]);
  });

  test("builds under CMake, with two instances in one program", () => {
    assert.equal(String(succeed(`${project}/build/link`, [])), "received 30 bytes: hi\n");
  });

  test("has a netif that compiles without a warning", () => {
    const includes = ["-D_DEFAULT_SOURCE", "-DLWIP_DNS=1", "-isystem", "/usr/include/lwip"];
    succeed("cc", [...STRICT, ...includes, "-fsyntax-only", `${project}/thinlink/thinlinkif.c`]);
  });

  test("carries TCP between two lwIP stacks, over IPv4 and IPv6, through damage", { timeout: 240000 }, async (t) => {
    const [server, client] = [["server"], []].map((args) => spawn(`${project}/build/transfer`, args));
    t.after(() => [server, client].map((end) => end.kill()));
    let [log, carried] = ["", 0];
    for (const end of [server, client]) {
      end.stderr.on("data", (text) => (log += text));
      end.stdin.on("error", () => undefined);
    }
    server.stdout.pipe(client.stdin);
    client.stdout.on("data", (bytes) => {
      for (const at of [30000, 150000]) if (at >= carried && at < carried + bytes.length) bytes[at - carried] ^= 4;
      carried += bytes.length;
      server.stdin.write(bytes);
    });
    assert.deepEqual(await once(client, "close"), [0, null], log);
    assert.match(log, /^100000 bytes from 192.0.2.1\n100000 bytes from FE80:.*\naddress 192.0.2.2\n/);
    const [plain, compressed] = /headers (\d+) (\d+)/.exec(log).slice(1).map(Number);
    assert.ok(plain > 5000 && compressed < plain / 2, log);
  });

  // Neither SDK is in Debian, so their commands are stood in for. This shows only which calls the file makes.
  test("registers itself with ESP-IDF and with Zephyr", () => {
    const calls = (commands, variables) => {
      const script = scratch("sdk.cmake");
      const lines = commands.map((name) => `function(${name})\n  message(STATUS "${name} \${ARGV}")\nendfunction()`);
      writeFileSync(script, [...lines, `include(${project}/thinlink/CMakeLists.txt)`].join("\n"));
      const output = succeed("cmake", [...variables.map((name) => `-D${name}=1`), "-P", script]);
      return String(output).replaceAll(project, "").replaceAll("-- ", "").trim().split("\n");
    };
    assert.deepEqual(calls(["idf_component_register"], ["ESP_PLATFORM", "CONFIG_THINLINK_LWIP"]), [
      "idf_component_register SRCS;thinlink.c;thinlinkif.c;INCLUDE_DIRS;.;REQUIRES;lwip",
    ]);
    const zephyr = ["zephyr_include_directories", "zephyr_library", "zephyr_library_sources"];
    assert.deepEqual(calls(zephyr, ["CONFIG_THINLINK"]), [
      "zephyr_include_directories /thinlink",
      "zephyr_library ",
      "zephyr_library_sources /thinlink/thinlink.c",
    ]);
    assert.ok(existsSync(`${project}/thinlink/zephyr/module.yml`) && existsSync(`${project}/thinlink/Kconfig`));
  });
});
