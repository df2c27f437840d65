// The syntax of the bracket expressions (section 4.1 of the paper): C's operators, with C's precedence.
import { LIMITS } from "./model.js";
import { mistake } from "./source.js";
import { keywordAmong, type Token, type Tokens, unexpected } from "./tokens.js";

/** `token` is the number, the name or the operator. */
export interface Expression {
  kind: "number" | "name" | "variable" | "changed" | "previous" | "lastStep" | "operation";
  token: Token;
  operands: Expression[];
}

/** Loosest first. */
const LEVELS = ["||", "&&", "|", "^", "&", "== !=", "< <= > >=", "<< >>", "+ -", "* / %"].map((row) => row.split(" "));
const UNARY = ["-", "+", "!", "~"];
const CLOSERS: Record<string, string> = { "(": ")", "[": "]" };
const COMPOUND = ["+", "-", "*", "/", "%", "&", "|", "^", "<<", ">>"];

class Parser {
  private depth = 0;
  private terms = 0;

  constructor(private readonly tokens: Tokens) {}

  private node(kind: Expression["kind"], token: Token, ...operands: Expression[]): Expression {
    if (++this.terms > LIMITS.terms) {
      throw mistake(token.place, `expected an expression of at most ${LIMITS.terms} values and operators`);
    }
    return { kind, token, operands };
  }

  private nested(opener: Token, parse: () => Expression): Expression {
    if (++this.depth > LIMITS.nesting) {
      throw mistake(opener.place, `expected an expression nested at most ${LIMITS.nesting} deep`);
    }
    const inner = parse();
    this.depth--;
    return inner;
  }

  whole(): Expression {
    const condition = this.binary(0);
    const token = this.tokens.next;
    if (!this.tokens.skip("?")) return condition;
    const whenTrue = this.nested(token, () => this.whole());
    this.tokens.expect(":");
    const whenFalse = this.nested(token, () => this.whole());
    return this.node("operation", token, condition, whenTrue, whenFalse);
  }

  private binary(level: number): Expression {
    const operators = LEVELS[level];
    if (!operators) return this.unary();
    let left = this.binary(level + 1);
    while (operators.includes(this.tokens.next.text)) {
      left = this.node("operation", this.tokens.take(), left, this.binary(level + 1));
    }
    return left;
  }

  private unary(): Expression {
    const token = this.tokens.take();
    if (token.kind === "number") return this.node("number", token);
    if (token.kind === "word") return this.named(token);
    if (token.text === "%") return this.node("changed", this.tokens.name("a field's name after %"));
    if (token.text === "{") return this.node("variable", variableAfterBrace(this.tokens));
    if (UNARY.includes(token.text)) {
      const operand = this.nested(token, () => this.unary());
      return this.node("operation", token, operand);
    }
    const closer = CLOSERS[token.text];
    if (!closer) throw unexpected(token, "a number, a [field], a {variable} or an opening bracket");
    const inner = this.nested(token, () => this.whole());
    this.tokens.expect(closer, `an operator or "${closer}"`);
    return inner;
  }

  private named(token: Token): Expression {
    if (!this.tokens.skip("(")) return this.node("name", token);
    const kind = keywordAmong(token, ["previous", "lastStep"] as const);
    if (!kind) throw unexpected(token, "one of the functions previous and lastStep");
    const isBracketed = this.tokens.skip("[");
    const field = this.tokens.name("a field's name");
    if (isBracketed) this.tokens.expect("]");
    this.tokens.expect(")");
    return this.node(kind, field);
  }
}

function variableAfterBrace(tokens: Tokens): Token {
  const name = tokens.name("a StateVar's name");
  tokens.expect("}");
  return name;
}

export function parseExpression(tokens: Tokens): Expression {
  return new Parser(tokens).whole();
}

/** An assignment is the operation `=` on a variable and a value. PrintDebugMessage is its bare name. */
export function parseAction(tokens: Tokens): Expression {
  if (keywordAmong(tokens.next, ["PrintDebugMessage"])) {
    const token = tokens.take();
    tokens.expect("(");
    if (tokens.next.kind !== "string") throw unexpected(tokens.next, "a message in double quotes");
    tokens.take();
    tokens.expect(")");
    return { kind: "name", token, operands: [] };
  }
  tokens.expect("{", '{variable}=expression or PrintDebugMessage("...")');
  const variable: Expression = { kind: "variable", token: variableAfterBrace(tokens), operands: [] };
  const operator = COMPOUND.includes(tokens.next.text) ? tokens.take() : undefined;
  const equals: Token = { ...tokens.next, text: "=" };
  let value: Expression;
  if (operator && "+-".includes(operator.text) && tokens.skip(operator.text)) {
    value = { kind: "number", token: { ...operator, kind: "number", text: "1" }, operands: [] };
  } else {
    tokens.expect("=");
    value = parseExpression(tokens);
  }
  if (operator) value = { kind: "operation", token: operator, operands: [variable, value] };
  return { kind: "operation", token: equals, operands: [variable, value] };
}
