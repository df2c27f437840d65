import assert from "node:assert/strict";
import { readFileSync, writeFileSync } from "node:fs";
import { describe, test } from "node:test";
import { InputError, parseDescriptions, readDescriptions } from "../../dist/host/index.js";
import { emitTable } from "../../dist/tools/language/index.js";
import { sample, scratch, thinlink } from "../support/files.js";
import { Dice, seeded } from "../support/random.js";
import { classOf, example } from "./support.js";

const A = "PField a, fsize=8, ptype=DELTA;";
const inferred = (formula) => `${A} PField b, fsize=16, ptype=INFERRED, formula=${formula};`;
const times = (count, text) => Array.from({ length: count }, (_, index) => text(index)).join("\n");

function fileOf(contents) {
  const path = scratch("scheme.sc");
  writeFileSync(path, contents);
  return path;
}

describe("a mistake is named, with its place,", () => {
  // @ marks the place.
  const inClass = [
    ["PField a, fsize=8, ptype=@CONSTANT;", /NOCHANGE, DELTA, INFERRED or RANDOM, found "CONSTANT"/],
    ["PField a, fsize=8, ptype=DELTA\n  @PField b;", /"," or ";", found "PField"/],
    ["PField a, @size=8;", /an attribute of PField \(fsize, /],
    ["PField @a, ptype=DELTA;", /fsize= in PField a/],
    ["PField a, fsize=@0, ptype=DELTA;", /fsize from 1 to 2048, found 0/],
    ["PField a, fsize=@010, ptype=DELTA;", /without a leading zero/],
    ["PField a, fsize=@wide, ptype=DELTA;", /a number, found "wide"/],
    ["PField a, fsize=8, @fsize=8;", /fsize only once/],
    ["PField a, fsize=8, ptype=RANDOM, @step=1;", /step only with ptype=DELTA/],
    ["PField @a, fsize=7, ptype=DELTA;", /end on a byte, but they have 7 bits/],
    ["PField @length, fsize=8, ptype=DELTA;", /\[length\] is built in/],
    [`${A}\nPField @a, fsize=8, ptype=DELTA;`, /a is declared at f.sc:2:8/],
    [`${A} @Field b;`, /PField, PVarField, PRule/],
    [`${A} PRule @Send, ruletext=1;`, /SendAsIP or SendReference/],
    [`${A} PRule SendAsIP, ruletext=[a]@=4;`, /"," or ";", found "="/],
    [`${A} PRule SendAsIP, ruletext=[@ipChecksum];`, /only as the whole formula/],
    [`${A} PAction WhenSendAsIP, actiontext=@exit(1);`, /\{variable\}=expression or PrintDebugMessage/],
    [`${A} PAction WhenSendAsIP, actiontext=PrintDebugMessage(@“x”);`, /U\+201C/],
    [`${A} PAction WhenSendAsIP, actiontext=PrintDebugMessage(@"x);`, /to end this string/],
    [`${A} Parameter maxslots, pmin=2, pmax=16, pdefault=@17;`, /pdefault from 2 to 16/],
    [`${A} PVarField v, $sizetext=1, $maxsize=4, $starttext=@2;`, /starttext from 0 to 1/],
    [`${A} PVarField v, $sizetext=[@length], $maxsize=4;`, /need no length, to place v/],
    [`PVarField v, $sizetext=@a, $maxsize=4; ${A}`, /a field that lies before v/],
    [inferred("[@A]"), /did you mean a\?/],
    [inferred("{@n}"), /the name of a StateVar/],
    [inferred("[a]+@;"), /a number, a \[field\]/],
    [inferred("[a@)"), /an operator or "\]"/],
    [inferred("@load(0)"), /previous and lastStep/],
    [inferred("@4294967296"), /fits 32 bits/],
    [inferred("[@b]+1"), /b needs b; try previous\(b\)/],
    [inferred("[@curTime]"), /clocks differ/],
    [`${inferred("{n}")} StateVar n; PAction WhenSendReference, actiontext={n}=[@curTime];`, /clocks differ/],
    [`${inferred("{n}")} StateVar n; PAction WhenSendAsIP, actiontext=@{n}=1;`, /never sees that packet/],
    [`${inferred("[@wide]")} PField wide, fsize=64, ptype=RANDOM;`, /at most 32 bits/],
    [inferred(`${"(".repeat(32)}@${"(".repeat(20000)}`), /nested at most 32 deep/],
    [inferred(`${"-".repeat(32)}@${"-".repeat(20000)}1`), /nested at most 32 deep/],
    [inferred(`${"a+".repeat(127)}a@+a${"+a".repeat(20000)}`), /at most 256 values and operators/],
    [`PField a, fsize=2048, ptype=NOCHANGE; PField @b, fsize=8, ptype=DELTA;`, /header of at most 256 bytes/],
    [`${A}${times(32, (n) => `StateVar v${n};`)} @StateVar w;`, /at most 32 StateVar/],
    [`${A} PField @${"x".repeat(65)};`, /at most 64 characters/],
    [`${A}\n@#${" ".repeat(65536)}`, /end within 65536 characters/],
  ];
  const whole = [
    ["@", /"class", found the end of the file/],
    [`Version @2; ${classOf("X", 0, A)}`, /version 1, the only one/],
    [`class X { ${A}@`, /found the end of the file/],
    [`class @X { ${A} }`, /"Compressed_ID 0x0081;" in class X/],
    [`class X { ${A} Compressed_ID @0x0082; UnCompressed_ID 0x83; }`, /an odd low and an even high byte/],
    [`class X { ${A} Compressed_ID @0x002d; UnCompressed_ID 0x83; }`, /that is free/],
    [`class X { ${A} Compressed_ID 0x83; UnCompressed_ID @0x83; }`, /0x0083 is taken at f.sc:1:/],
    [`${times(16, (n) => classOf(`C${n}`, n, A))}${classOf("@D", 16, A)}`, /at most 16 classes/],
  ];
  for (const [marked, cause] of [...inClass.map(([body, cause]) => [classOf("X", 0, body), cause]), ...whole]) {
    test(`as ${cause}`, () => {
      const lines = marked.slice(0, marked.indexOf("@")).split("\n");
      assert.throws(
        () => parseDescriptions(marked.replace("@", ""), "f.sc"),
        ({ message }) => {
          assert.match(message, new RegExp(`^f.sc:${lines.length}:${lines.at(-1).length + 1}: expected [^\n]+$`));
          assert.match(message, cause);
          return true;
        },
      );
    });
  }
});

test("a mistake ends a command with one line and exit 2", () => {
  const path = fileOf("class X {\r\n  PField a, fsize=8 ptype=DELTA;\r\n}");
  for (const command of [
    ["loopback", sample("coap-v6")],
    ["build", "--out", scratch("out")],
  ]) {
    const { status, stderr } = thinlink(...command, "--scheme", path);
    assert.deepEqual([status, stderr], [2, `thinlink: ${path}:2:21: expected "," or ";", found "ptype"\n`]);
  }
});

test("a file reads the same with a byte-order mark, CRLF, CR or UTF-16", () => {
  const text = readFileSync(example("tcp"), "utf8");
  const windows = `\ufeff${text.replaceAll("\n", "\r\n")}`;
  const wide = (source) => Buffer.from(source, "utf16le");
  const read = (contents) =>
    JSON.stringify(readDescriptions(fileOf(contents)), (key, value) => (key === "file" ? "" : value));
  for (const contents of [
    windows,
    text.replaceAll("\n", "\r"),
    wide(windows),
    wide(windows).swap16(),
    wide(text),
    wide(text).swap16(),
  ]) {
    assert.equal(read(contents), read(text));
  }
});

test("a file that is missing, binary or endless is refused", () => {
  assert.throws(() => readDescriptions(scratch("none.sc")), /no such file/);
  assert.throws(() => readDescriptions(sample("coap-v6")), /:1:1: expected/);
  assert.throws(() => readDescriptions(fileOf(Buffer.alloc(1 << 22, " "))), /:1:1: expected the file to end/);
});

test("a damaged description is compiled or refused with a place, and nothing else", () => {
  const { seed, numRuns } = seeded(1500);
  const dice = new Dice(seed);
  const texts = ["ipv4", "tcp", "rtp", "coap"].map((name) => readFileSync(example(name), "utf8").replace(/#.*/g, ""));
  let accepted = 0;
  for (let run = 0; run < numRuns; run++) {
    const words = dice.pick(...texts).match(/\w+|\S/g);
    for (let edits = 1 + dice.below(2); edits > 0; edits--) {
      const stray = dice.pick(
        dice.pick(...words),
        dice.pick(...words),
        "constructor",
        "__proto__",
        String.fromCharCode(dice.below(300)),
      );
      words.splice(dice.below(words.length), dice.below(2), ...(dice.chance(0.8) ? [stray] : []));
    }
    try {
      assert.doesNotMatch(
        emitTable(parseDescriptions(words.join(" ").replace(/([$<>=!&|]) (?=[=&|a-z])/g, "$1"), "f")),
        /undefined|NaN/,
      );
      accepted++;
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      assert.match(error.message, /^f:\d+:\d+: expected .+$/);
    }
  }
  assert.ok(accepted > 5);
});
