// Reads the scripts of chat(8), which most modem manuals give.
import { InputError } from "../../tools/errors.js";
import { readTextFile } from "../files/text.js";

/** Bytes as Latin-1 text, and pauses in milliseconds. */
export type Send = (string | number)[];

export interface Exchange {
  /** The text to wait for; empty for none. */
  expect: string;
  /** What to send and wait for instead, each in turn, if it does not come. */
  retries: { send: Send; expect: string }[];
  send: Send;
  timeoutMs: number;
  aborts: string[];
}

interface Word {
  /** Without its quotes, and with its escapes. */
  text: string;
  line: number;
}

type Fault = (message: string) => InputError;

const DEFAULT_TIMEOUT_MS = 45_000;
const LONGEST_TIMEOUT_S = 3600;
const CHARACTERS: Record<string, string> = { b: "\b", n: "\n", r: "\r", s: " ", t: "\t", N: "\0", q: "" };
const PAUSES_MS: Record<string, number> = { d: 1000, p: 100 };
/** These concern only what chat(8) itself prints or does on a hang-up. */
const IGNORED = ["SAY", "ECHO", "REPORT", "CLR_REPORT", "HANGUP"];

function wordsOf(text: string, path: string): Word[] {
  return text.split(/\r\n|\r|\n/).flatMap((row, index): Word[] => {
    if (row.trimStart().startsWith("#")) return [];
    const words = row.matchAll(/'((?:\\.|[^'\\])*)'|"((?:\\.|[^"\\])*)"|\S+/g);
    return [...words].map(([whole, single, double]) => {
      if (single === undefined && double === undefined && /^['"\u2018-\u201f]/.test(whole))
        throw new InputError(`${path}:${index + 1}: a quotation needs a plain ' or " at each end`);
      return { text: single ?? double ?? whole, line: index + 1 };
    });
  });
}

function unescaped(text: string, fault: Fault): Send {
  const pieces =
    Buffer.from(text)
      .toString("latin1")
      .match(/\\[0-7]{1,3}|\\.|\^.|./gs) ?? [];
  return pieces.map((piece) => {
    const rest = piece.slice(1);
    if (rest === "") return piece;
    if (piece.startsWith("^")) return String.fromCharCode(rest.charCodeAt(0) & 0x1f);
    if (/^[0-7]/.test(rest)) return String.fromCharCode(Number.parseInt(rest, 8) & 0xff);
    if ("TUK".includes(rest)) throw fault(`${piece} is not supported; write ${rest === "K" ? "+++" : "the number"}`);
    return PAUSES_MS[rest] ?? CHARACTERS[rest] ?? rest;
  });
}

function toSend(text: string, fault: Fault): Send {
  if (text === "BREAK") throw fault("BREAK is not supported");
  if (text === "EOT") return ["\x04"];
  const isOpen = /(^|[^\\])(\\\\)*\\c$/.test(text);
  return isOpen ? unescaped(text.slice(0, -2), fault) : [...unescaped(text, fault), "\r"];
}

function toExpect(text: string, fault: Fault): string {
  return unescaped(text, fault)
    .filter((piece) => typeof piece === "string")
    .join("");
}

export function readChatScript(path: string): Exchange[] {
  const words = wordsOf(readTextFile(path, "a chat script"), path);
  const script: Exchange[] = [];
  let timeoutMs = DEFAULT_TIMEOUT_MS;
  let aborts: string[] = [];
  for (let word = words.shift(); word; word = words.shift()) {
    const { text, line } = word;
    const fault: Fault = (message) => new InputError(`${path}:${line}: ${message}`);
    const next = words.shift()?.text;
    if (["ABORT", "CLR_ABORT", "TIMEOUT", ...IGNORED].includes(text) && !next) {
      if (text !== "SAY" || next === undefined) throw fault(`${text} needs a value`);
    } else if (text === "ABORT" || text === "CLR_ABORT") {
      const abort = toExpect(next ?? "", fault);
      aborts = text === "ABORT" ? [...aborts, abort] : aborts.filter((each) => each !== abort);
    } else if (text === "TIMEOUT") {
      timeoutMs = 1000 * Number(next);
      if (!(timeoutMs > 0 && timeoutMs <= 1000 * LONGEST_TIMEOUT_S))
        throw fault(`TIMEOUT needs a number of seconds, at most ${LONGEST_TIMEOUT_S}`);
    } else if (!IGNORED.includes(text)) {
      const [expect = "", ...rest] = text.split(/(?<!\\)-/);
      const retries = Array.from({ length: Math.ceil(rest.length / 2) }, (_, index) => ({
        send: toSend(rest[2 * index] ?? "", fault),
        expect: toExpect(rest[2 * index + 1] ?? "", fault),
      }));
      const send = next === undefined ? [] : toSend(next, fault);
      script.push({ expect: toExpect(expect, fault), retries, send, timeoutMs, aborts });
    }
  }
  if (script.length === 0) throw new InputError(`${path}: the chat script has nothing to send or expect`);
  return script;
}
