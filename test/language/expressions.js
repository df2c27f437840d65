// Random expressions, and packets that hold the values that gcc gives them.
import { execFileSync } from "node:child_process";
import { writeFileSync } from "node:fs";
import { scratch } from "../support/files.js";
import { u32 } from "../support/packets.js";
import { carrying, IP_FIELDS } from "./support.js";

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

export class RandomFormulas {
  constructor(dice) {
    this.dice = dice;
    this.expressions = Array.from({ length: 50 }, () => expression(dice, 1 + dice.below(4)));
  }

  get body() {
    return `${IP_FIELDS}
      PField a, fsize=32, ptype=RANDOM; PField b, fsize=16, ptype=RANDOM;
      PField c, fsize=8, ptype=RANDOM; PField d, fsize=8, ptype=RANDOM;
      ${this.expressions.map((text, index) => `PField e${index}, fsize=32, ptype=INFERRED, formula=${text};`).join("\n")}`;
  }

  packets(count) {
    const { dice } = this;
    const edge = (bits) =>
      dice.pick(0, 1, 2 ** bits - 1, 2 ** (bits - 1), dice.below(2 ** bits), dice.below(2 ** bits));
    const inputs = Array.from({ length: count }, () => [32, 16, 8, 8].map(edge));
    return valuesFromGcc(this.expressions, inputs).map((values, row) => {
      const [a, b, c, d] = inputs[row];
      return carrying(u32(a), [b >> 8, b & 255, c, d], ...values.map(u32));
    });
  }
}
