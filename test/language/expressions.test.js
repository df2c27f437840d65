import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { writeFileSync } from "node:fs";
import { test } from "node:test";
import { scratch } from "../support/files.js";
import { needsProgram } from "../support/needs.js";
import { u32 } from "../support/packets.js";
import { Dice, seeded } from "../support/random.js";
import { carrying, classOf, coreOf, IP_FIELDS, Link } from "./support.js";

const OPERATORS = "+ - * & | ^ == != < <= > >= && ||".split(" ");

/** Without brackets where C needs none, and without what C leaves undefined. */
function expression(dice, depth) {
  if (depth === 0)
    return dice.pick("[a]", "[b]", "c", "[d]", "0", "1", "7", "300", "0x7fffffff", "0x80000000", "0xfffffff0");
  const inner = () => expression(dice, dice.below(depth));
  return dice.pick(
    () => `${inner()} ${dice.pick(...OPERATORS)} ${inner()}`,
    () => `${inner()} ${dice.pick(...OPERATORS)} ${inner()} ${dice.pick(...OPERATORS)} ${inner()}`,
    () => `${dice.pick("-", "~", "!")}(${inner()})`,
    () => `(${inner()} ? ${inner()} : ${inner()})`,
    () => `[${inner()}] ${dice.pick("/", "%")} ((${inner()}) & ~2 | 1)`,
    () => `((${inner()}) ${dice.pick("<<", ">>", ">>")} ((${inner()}) & 31))`,
  )();
}

function valuesFromGcc(expressions, inputs) {
  const [source, program] = [scratch("expressions.c"), scratch("expressions")];
  const prints = expressions.map(
    (text) => `printf("%u ", (unsigned)(${text.replaceAll("[", "(").replaceAll("]", ")")}));`,
  );
  const calls = inputs.map((input) => `show(${input.map((value) => `${value}u`).join(", ")});`);
  writeFileSync(
    source,
    `#include <stdio.h>
     static void show(unsigned a, unsigned short b, unsigned char c, unsigned char d) { ${prints.join("\n")} puts(""); }
     int main(void) { ${calls.join("\n")} return 0; }`,
  );
  execFileSync("gcc", ["-w", "-fwrapv", source, "-o", program]);
  const lines = execFileSync(program, { encoding: "utf8" }).trim().split("\n");
  return lines.map((line) => line.trim().split(" ").map(Number));
}

test("an expression has the value that gcc gives it", needsProgram("gcc", "gcc"), async () => {
  const dice = new Dice(seeded(1).seed);
  const groups = [0, 1].map(() => Array.from({ length: 50 }, () => expression(dice, 1 + dice.below(4))));
  const bodyOf = (expressions) => `${IP_FIELDS}
    PField a, fsize=32, ptype=RANDOM; PField b, fsize=16, ptype=RANDOM;
    PField c, fsize=8, ptype=RANDOM; PField d, fsize=8, ptype=RANDOM;
    ${expressions.map((text, index) => `PField e${index}, fsize=32, ptype=INFERRED, formula=${text};`).join("\n")}`;
  const core = await coreOf(groups.map((group, index) => classOf(`E${index}`, index, bodyOf(group))).join(""));
  const edge = (bits) => dice.pick(0, 1, 2 ** bits - 1, 2 ** (bits - 1), dice.below(2 ** bits), dice.below(2 ** bits));
  const inputs = Array.from({ length: 60 }, () => [32, 16, 8, 8].map(edge));

  for (const [index, expressions] of groups.entries()) {
    const packets = valuesFromGcc(expressions, inputs).map((values, row) => {
      const [a, b, c, d] = inputs[row];
      return carrying(u32(a), [b >> 8, b & 255, c, d], ...values.map(u32));
    });
    const link = new Link(core, `E${index}`);
    // One formula that differs from gcc's value would make the packet a reference.
    assert.deepEqual(link.kinds(packets), ["reference", ...Array(59).fill("compressed")]);
    packets[0][packets[0].length - 1] ^= 1;
    assert.equal(link.carry(packets[0]).kind, "reference");
  }
});
