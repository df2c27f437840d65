// The expected values follow the manual page chat(8).
import assert from "node:assert/strict";
import { writeFileSync } from "node:fs";
import { Duplex } from "node:stream";
import { test } from "node:test";
import fc from "fast-check";
import { InputError } from "../../dist/host/index.js";
import { chat } from "../../dist/host/serial/chat.js";
import { readChatScript } from "../../dist/host/serial/chat-script.js";
import { scratch } from "../support/files.js";
import { seeded } from "../support/random.js";

const path = scratch("dial.chat");

function scriptOf(contents) {
  writeFileSync(path, contents);
  return readChatScript(path);
}

/** Runs a script against a modem that answers each write in turn. */
async function dial(text, answers) {
  const sent = [];
  const modem = new Duplex({
    read() {},
    write(bytes, _, done) {
      const answer = answers[sent.push(bytes.toString("latin1")) - 1];
      if (answer) setImmediate(() => this.push(answer));
      done();
    },
  });
  const rest = await chat(modem, scriptOf(text), new AbortController().signal);
  return { sent, rest: rest.toString() };
}

test("quotes, escapes and control characters are sent as they stand for", async () => {
  const text = `# a comment\n"" 'AT+CGDCONT=1,"IP","x"' OK a\\sb\\101^Q\\\\\\c '' EOT`;
  assert.deepEqual((await dial(text, ["OK"])).sent, ['AT+CGDCONT=1,"IP","x"\r', "a bA\x11\\", "\x04"]);
});

test("a sub-expect sends its string only when the first text does not come", async () => {
  const text = "'' AT TIMEOUT 0.2 OK-ATZ-OK ATD1 TIMEOUT 30 CONNECT";
  assert.deepEqual(await dial(text, ["", "OK", "CONNECT~ppp"]), { sent: ["AT\r", "ATZ\r", "ATD1\r"], rest: "~ppp" });
  assert.deepEqual((await dial(text, ["OK", "CONNECT"])).sent, ["AT\r", "ATD1\r"]);
});

test("silence and an ABORT string end the script without quoting what was sent", async () => {
  await assert.rejects(dial("TIMEOUT 0.05 '' AT+CPIN=1234 OK", []), { message: 'no "OK" from the modem in 0.05 s' });
  await assert.rejects(dial("ABORT 'NO DIAL' '' ATD1 CONNECT", ["NO DIAL"]), { message: 'the modem said "NO DIAL"' });
});

test("a script saved on Windows reads the same", () => {
  const text = "ABORT BUSY\n'' ATZ\nOK ATD1\n";
  assert.deepEqual(scriptOf(Buffer.from(`\ufeff${text.replaceAll("\n", "\r\n")}`, "utf16le")), scriptOf(text));
});

test("a mistake is named with its line, and any text is read or refused", () => {
  assert.throws(() => scriptOf("'' AT\nOK 'ATD"), /dial.chat:2: a quotation/);
  assert.throws(() => scriptOf("\n\nTIMEOUT soon"), /dial.chat:3: TIMEOUT needs a number/);
  const piece = fc.constantFrom("'", '"', "\\", "-", " ", "\n", "^", "c", "7", "ABORT", "TIMEOUT", "SAY", "é");
  const property = fc.property(fc.array(piece), (pieces) => {
    try {
      assert.notEqual(scriptOf(pieces.join("")).length, 0);
    } catch (error) {
      assert.ok(error instanceof InputError, error);
    }
  });
  fc.assert(property, seeded(300));
});
