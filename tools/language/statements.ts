// The syntax of a file: classes of statements, each a keyword, a subject and attributes.
import { type Expression, parseAction, parseExpression } from "./expressions.js";
import { LANGUAGE_VERSION } from "./model.js";
import { mistake, oneOf } from "./source.js";
import { keywordAmong, numberOf, type Token, Tokens, unexpected } from "./tokens.js";

/** Each statement's subject, and the attributes that it may have. */
const GRAMMAR = {
  PField: ["a name", "fsize", "ptype", "formula", "checkformula", "otherwise", "encoding", "negatives", "step"],
  PVarField: ["a name", "ruletext", "sizetext", "maxsize", "starttext", "ptype"],
  PRule: ["SendAsIP or SendReference", "ruletext"],
  PAction: ["WhenSendAsIP, WhenSendReference or WhenSendCompressed", "actiontext"],
  StateVar: ["a name", "type", "initvalue"],
  Parameter: ["a name", "pmin", "pmax", "pdefault", "size", "ipcp_type", "uput", "uget", "ioctlname"],
  PFlag: ["a flag's name", "status"],
  PComment: [],
  NiceName: ["a name"],
  Compressed_ID: ["a protocol number"],
  UnCompressed_ID: ["a protocol number"],
  CheckBits: ["a number"],
  Version: [],
} satisfies Record<string, string[]>;

export type Keyword = keyof typeof GRAMMAR;
const KEYWORDS = Object.keys(GRAMMAR) as Keyword[];

export interface Attribute {
  name: Token;
  /** The first token of its value. */
  start: Token;
  value: Expression;
}

export interface Statement {
  keyword: Keyword;
  token: Token;
  subject: Token;
  attributes: Map<string, Attribute>;
}

export interface Class {
  name: Token;
  statements: Statement[];
}

function parseVersion(tokens: Tokens): void {
  const token = tokens.take();
  if (token.kind !== "number" || numberOf(token) !== LANGUAGE_VERSION) {
    throw unexpected(token, `version ${LANGUAGE_VERSION}, the only one that this thinlink reads`);
  }
  tokens.expect(";");
}

function parseAttributes(tokens: Tokens, keyword: Keyword, allowed: string[]): Map<string, Attribute> {
  const attributes = new Map<string, Attribute>();
  while (allowed.length > 0 && tokens.skip(",")) {
    const name = tokens.take();
    // The paper writes a PVarField's attributes with a dollar sign.
    const key = keywordAmong({ ...name, text: name.text.replace(/^\$/, "") }, allowed);
    if (!key) throw unexpected(name, `an attribute of ${keyword} (${oneOf(allowed)})`);
    if (attributes.has(key)) throw mistake(name.place, `expected ${key} only once`);
    tokens.expect("=");
    const start = tokens.next;
    attributes.set(key, { name, start, value: key === "actiontext" ? parseAction(tokens) : parseExpression(tokens) });
  }
  tokens.expect(";", allowed.length > 0 ? '"," or ";"' : '";"');
  return attributes;
}

function parseSubject(tokens: Tokens, keyword: Keyword, expected: string): Token {
  if (keyword === "NiceName" && tokens.next.kind === "string") return tokens.take();
  if (!expected.endsWith("number")) return tokens.name(expected);
  if (tokens.next.kind !== "number") throw unexpected(tokens.next, expected);
  return tokens.take();
}

function parseClass(tokens: Tokens): Class {
  const name = tokens.name("the class's name");
  const statements: Statement[] = [];
  tokens.expect("{");
  while (!tokens.skip("}")) {
    const token = tokens.take();
    const keyword = keywordAmong(token, KEYWORDS);
    if (!keyword) throw unexpected(token, oneOf([...KEYWORDS, '"}"']));
    if (keyword === "Version") {
      parseVersion(tokens);
    } else if (keyword === "PComment") {
      while (!tokens.skip(";")) if (tokens.take().kind === "end") throw unexpected(tokens.next, '";"');
    } else {
      const [expected = "", ...allowed] = GRAMMAR[keyword];
      const subject = parseSubject(tokens, keyword, expected);
      statements.push({ keyword, token, subject, attributes: parseAttributes(tokens, keyword, allowed) });
    }
  }
  tokens.skip(";");
  return { name, statements };
}

export function parseClasses(file: string, text: string): Class[] {
  const tokens = new Tokens(file, text);
  const classes: Class[] = [];
  do {
    const token = tokens.take();
    const keyword = keywordAmong(token, ["class", "Version"]);
    if (!keyword) throw unexpected(token, '"class"');
    if (keyword === "class") classes.push(parseClass(tokens));
    else parseVersion(tokens);
  } while (tokens.next.kind !== "end" || classes.length === 0);
  return classes;
}
