import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { copyFileSync, existsSync, readFileSync } from "node:fs";
import { describe, test } from "node:test";
import { Framing, Scheme } from "../../dist/host/index.js";
import { ROOT, readIp, sample, scratch, thinlink, writeCapture } from "../support/files.js";

const namesOf = (members) => Object.values(members).flatMap((name) => name.toLowerCase?.() ?? []);
const short = writeCapture(readIp(sample("call-with-upload")).slice(0, 300));

describe("compare", () => {
  const report = thinlink("compare", short, "--baud", 38400, "--json").json;

  test("tries every scheme and framing of the core, and ranks them by line bytes", () => {
    const tried = [...report.results, ...report.elsewhere, ...report.notApplicable].map(({ options }) => `${options} `);
    for (const option of [
      ...namesOf(Scheme).map((name) => `compress ${name} `),
      ...namesOf(Framing).map((name) => `framing ${name} `),
    ]) {
      assert.ok(
        tried.some((options) => options.includes(option)),
        option,
      );
    }
    const sizes = report.results.map(({ bytes }) => bytes.line);
    assert.deepEqual(
      sizes,
      sizes.toSorted((a, b) => a - b),
    );
    assert.ok(report.results.every(({ packets }) => packets.delivered === 300));
  });

  test("prints options with which loopback gives the same figures", () => {
    for (const { options, bytes } of [report.results[0], report.results.at(-1)]) {
      assert.equal(
        thinlink("loopback", short, "--baud", 38400, ...options.split(" "), "--json").json.bytes.line,
        bytes.line,
      );
    }
  });

  test("does not advise the fewest bytes where they make voice wait", () => {
    assert.equal(report.results[0].framing, "hdlc");
    assert.ok(
      report.results[0].voiceDelayMs > 100 && report.recommended.voiceDelayMs < 30,
      JSON.stringify(report.recommended),
    );
  });

  test("keeps to the options given, reads a pipe, and finds no voice in MQTT", () => {
    const args = [`${ROOT}bin/thinlink.js`, "compare", "-", "--compress", "vj", "--reliable", "--json"];
    const { results } = JSON.parse(
      spawnSync(process.execPath, args, { input: readFileSync(sample("mqtt-v4")) }).stdout,
    );
    assert.deepEqual(results.map(({ framing }) => framing).sort(), ["default", "hdlc", "mcml", "mp"]);
    assert.ok(results.every(({ compress, voiceDelayMs }) => compress === "vj" && voiceDelayMs === null));
  });

  test("writes a page with three charts, in which the capture's name stays text", () => {
    const [hostile, page] = [scratch(`<img src=x onerror='a()'>"&.pcap`), scratch("report.html")];
    copyFileSync(short, hostile);
    assert.match(thinlink("compare", hostile, "--framing", "compact", "--html", page).stdout, /^Use --/m);
    const html = readFileSync(page, "utf8");
    assert.equal(html.match(/<svg/g).length, 3);
    assert.match(html, /&#60;img src=x onerror=&#39;a\(\)&#39;&#62;&#34;&#38;\.pcap/);
    assert.doesNotMatch(html, /<(img|script|link)|href=|url\(|NaN|undefined/);
  });

  test("leaves no page after a failure, and never writes over its capture", () => {
    const page = scratch("report.html");
    assert.equal(thinlink("compare", `${ROOT}README.md`, "--html", page).status, 2);
    assert.equal(existsSync(page), false);
    assert.match(thinlink("compare", short, "--html", short).stderr, /already reads or writes/);
  });
});

test("every command's help has an example", () => {
  const commands = [...thinlink("--help").stdout.matchAll(/^ {2}([a-z]+) \[options\]/gm)].map(([, name]) => name);
  assert.ok(commands.length >= 7);
  for (const command of commands)
    assert.match(thinlink(command, "--help").stdout, new RegExp(`Examples?:\\n.*thinlink ${command}`));
});
