import { Auth, Credential } from "../../abi";
import { equalBytes, load8 } from "../../base/bytes";
import { Clock } from "../../base/clock";
import { Writer } from "../../base/cursor";
import { Md5 } from "../../base/md5";
import { random } from "../../base/random";
import { HAS_BUNDLES, LINES } from "../../config";
import { line } from "../line";
import { beginPacket, ControlProtocol, nextIdentifier, Packet, queuePacket, sendPacket } from "../packet";
import { Credentials, equalInFixedTime } from "./credentials";
import { CHALLENGE_SIZE, exchange, exchangeOf, Standing } from "./exchange";

const CHALLENGE: u32 = 1;
const RESPONSE: u32 = 2;
const SUCCESS: u32 = 3;
const FAILURE: u32 = 4;

function digest(identifier: u32, secret: Credential, challenge: usize, size: u32): void {
  Md5.start();
  Md5.addByte(identifier);
  Credentials.hash(secret);
  Md5.add(challenge, size);
  Md5.finish();
}

function sendValue(code: u32, identifier: u32, value: usize): void {
  beginPacket(code, identifier, 1 + Md5.SIZE + Credentials.sizeOf(Credential.Name));
  Writer.write8(Md5.SIZE);
  Writer.writeBytes(value, Md5.SIZE);
  Credentials.write(Credential.Name);
  queuePacket(ControlProtocol.Chap);
}

/** With one secret for both directions, answering our own challenge would let the peer in. */
function isReflected(value: usize, size: u32): bool {
  for (let index: u32 = 0; index < LINES && size == CHALLENGE_SIZE; index++) {
    const other = exchangeOf(index);
    if (other.isStarted && other.peer == Standing.Waiting && equalBytes(other.challenge, value, size)) return true;
  }
  return false;
}

function answerChallenge(identifier: u32, value: usize, size: u32): bool {
  if (line().peer.auth != Auth.Chap || isReflected(value, size)) return false;
  exchange().proofId = u8(identifier);
  exchange().hasResponded = true;
  digest(identifier, Credential.Secret, value, size);
  memory.copy(exchange().response, Md5.DIGEST, Md5.SIZE);
  Chap.sendResponse();
  return true;
}

function answerResponse(identifier: u32, value: usize, size: u32, nameSize: u32): bool {
  const state = exchange();
  if (line().own.auth != Auth.Chap || identifier != state.challengeId) return false;
  // Section 4.1: a repeated response gets the same answer.
  if (state.peer == Standing.Waiting) {
    digest(identifier, Credential.PeerSecret, state.challenge, CHALLENGE_SIZE);
    const knowsSecret =
      Credentials.has(Credential.PeerSecret) && size == Md5.SIZE && equalInFixedTime(Md5.DIGEST, value, size);
    state.peer = knowsSecret && Credentials.namesPeer(value + size, nameSize) ? Standing.Passed : Standing.Failed;
    if (HAS_BUNDLES) line().peer.identify(value + size, nameSize);
  }
  sendPacket(ControlProtocol.Chap, state.peer == Standing.Passed ? SUCCESS : FAILURE, identifier, 0, 0);
  return true;
}

/** The Challenge-Handshake Authentication Protocol with MD5 (RFC 1994). */
export namespace Chap {
  export function sendChallenge(): void {
    const state = exchange();
    Md5.start();
    Credentials.hash(Credential.Entropy);
    Md5.addWord(random());
    Md5.addWord(Clock.now);
    Md5.finish();
    memory.copy(state.challenge, Md5.DIGEST, CHALLENGE_SIZE);
    state.challengeId = u8(nextIdentifier());
    sendValue(CHALLENGE, state.challengeId, state.challenge);
  }

  /** It is repeated in case the Success was lost. */
  export function sendResponse(): void {
    sendValue(RESPONSE, exchange().proofId, exchange().response);
  }

  /** False if the packet is malformed or out of turn. */
  export function receive(packet: usize): bool {
    const code = Packet.code(packet);
    const identifier = Packet.identifier(packet);
    if (code == SUCCESS || code == FAILURE) {
      if (!exchange().hasResponded || identifier != exchange().proofId) return false;
      exchange().own = code == SUCCESS ? Standing.Passed : Standing.Failed;
      return true;
    }
    const value = Packet.data(packet) + 1;
    const size = Packet.dataSize(packet) != 0 ? load8(value - 1) : 0;
    if (size == 0 || size >= Packet.dataSize(packet)) return false;
    if (code == CHALLENGE) return answerChallenge(identifier, value, size);
    return code == RESPONSE && answerResponse(identifier, value, size, Packet.dataSize(packet) - 1 - size);
  }
}
