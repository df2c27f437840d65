// Reads the attributes of one statement.
import { mistake, oneOf } from "./source.js";
import type { Attribute, Statement } from "./statements.js";
import { keywordAmong, type Token, unexpected } from "./tokens.js";
import { EMPTY_SCOPE, resolve } from "./values.js";

export function required({ keyword, subject, attributes }: Statement, key: string): Attribute {
  const attribute = attributes.get(key);
  if (!attribute) throw mistake(subject.place, `expected ${key}= in ${keyword} ${subject.text}`);
  return attribute;
}

export function choiceOf<Choice extends string>(token: Token, choices: readonly Choice[]): Choice {
  const choice = keywordAmong(token, choices);
  if (!choice) throw unexpected(token, oneOf(choices));
  return choice;
}

/** Without a `fallback`, the attribute must be there. */
export function choice<Choice extends string>(
  statement: Statement,
  key: string,
  choices: readonly Choice[],
  fallback?: Choice,
): Choice {
  if (fallback !== undefined && !statement.attributes.has(key)) return fallback;
  return choiceOf(required(statement, key).value.token, choices);
}

export function whole(statement: Statement, key: string, lowest: number, highest: number, fallback?: number): number {
  if (fallback !== undefined && !statement.attributes.has(key)) return fallback;
  const { start, value } = required(statement, key);
  const number = resolve(value, EMPTY_SCOPE);
  if (number.kind === "number" && number.value >= lowest && number.value <= highest) return number.value;
  const found = number.kind === "number" ? `, found ${number.value}` : "";
  throw mistake(start.place, `expected ${key} from ${lowest} to ${highest}${found}`);
}
