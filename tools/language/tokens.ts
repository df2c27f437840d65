// Cuts a description into tokens.
import { LIMITS } from "./model.js";
import { mistake, type Place } from "./source.js";

export interface Token {
  kind: "word" | "number" | "string" | "mark" | "end";
  text: string;
  place: Place;
}

/** Old editors end a file with Control-Z, and text from a page can hold invisible spaces. */
const SPACE = String.raw`[\s\x1a\u200b]+|(?:#|//)[^\n]*`;
const PATTERN = new RegExp(
  String.raw`(${SPACE})|(\$?[A-Za-z_]\w*)|(\d\w*)|("(?:[^"\\]|\\[^])*")|(<<|>>|[<>=!]=|&&|\|\||[-+*/%&|^~!<>=?:,;()[\]{}])`,
  "y",
);

function strayCharacter(text: string, at: number): string {
  const code = text.codePointAt(at) ?? 0;
  if (text[at] === '"') return 'expected a " to end this string';
  if (code === 0 || code === 0xfffd) return "expected text in UTF-8 or UTF-16, found other bytes";
  const name = `U+${code.toString(16).toUpperCase().padStart(4, "0")}`;
  if (code < 32) return `expected plain text, found the control character ${name}`;
  return `expected a name, a number or an operator, found "${String.fromCodePoint(code)}"${code > 126 ? ` (${name})` : ""}`;
}

function tokenize(file: string, source: string): Token[] {
  const text = source.replace(/^\ufeff/, "").replace(/\r\n?/g, "\n");
  const tokens: Token[] = [];
  let line = 1;
  let lineStart = 0;
  const placeOf = (at: number): Place => ({ file, line, column: at - lineStart + 1 });
  for (let at = 0; at < text.length; ) {
    PATTERN.lastIndex = at;
    const match = PATTERN.exec(text);
    if (!match) throw mistake(placeOf(at), strayCharacter(text, at));
    const [whole, space, word, number, string] = match;
    if (at + whole.length > LIMITS.characters) {
      throw mistake(placeOf(at), `expected the file to end within ${LIMITS.characters} characters`);
    }
    if (!space && !string && whole.length > LIMITS.nameLength) {
      throw mistake(placeOf(at), `expected a name or number of at most ${LIMITS.nameLength} characters`);
    }
    const kind = word ? "word" : number ? "number" : string ? "string" : "mark";
    if (!space) tokens.push({ kind, text: whole, place: placeOf(at) });
    for (const { index } of whole.matchAll(/\n/g)) {
      line++;
      lineStart = at + index + 1;
    }
    at += whole.length;
  }
  return [...tokens, { kind: "end", text: "", place: placeOf(text.length) }];
}

export function shown({ kind, text }: Token): string {
  return kind === "end" ? "the end of the file" : kind === "string" ? "a string" : `"${text}"`;
}

export function unexpected(token: Token, expected: string): Error {
  return mistake(token.place, `expected ${expected}, found ${shown(token)}`);
}

/** The choice that a word stands for. Keywords are read in any case, as the paper spells them in several. */
export function keywordAmong<Choice extends string>(token: Token, choices: readonly Choice[]): Choice | undefined {
  return choices.find((choice) => token.kind === "word" && choice.toLowerCase() === token.text.toLowerCase());
}

export function numberOf(token: Token): number {
  if (!/^(0|[1-9]\d*|0x[\da-f]+|0b[01]+)$/i.test(token.text)) {
    throw unexpected(token, "a number such as 20, 0x14 or 0b10100, without a leading zero");
  }
  const value = Number(token.text);
  if (value >= 2 ** 32) throw unexpected(token, "a number that fits 32 bits");
  return value;
}

export class Tokens {
  private readonly tokens: Token[];
  private at = 0;

  constructor(file: string, text: string) {
    this.tokens = tokenize(file, text);
  }

  get next(): Token {
    return this.tokens[this.at] as Token;
  }

  take(): Token {
    const token = this.next;
    if (token.kind !== "end") this.at++;
    return token;
  }

  /** Takes the next token if it is this mark. */
  skip(mark: string): boolean {
    const isThere = this.next.kind === "mark" && this.next.text === mark;
    if (isThere) this.at++;
    return isThere;
  }

  expect(mark: string, expected: string = `"${mark}"`): void {
    if (!this.skip(mark)) throw unexpected(this.next, expected);
  }

  name(expected: string): Token {
    if (this.next.kind !== "word" || this.next.text.startsWith("$")) throw unexpected(this.next, expected);
    return this.take();
  }
}
