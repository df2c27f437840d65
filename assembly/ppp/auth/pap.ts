import { Auth, Credential } from "../../abi";
import { load8 } from "../../base/bytes";
import { Writer } from "../../base/cursor";
import { HAS_BUNDLES } from "../../config";
import { line } from "../line";
import { beginPacket, ControlProtocol, nextIdentifier, Packet, queuePacket } from "../packet";
import { Credentials } from "./credentials";
import { exchange, Standing } from "./exchange";

const REQUEST: u32 = 1;
const ACK: u32 = 2;
const NAK: u32 = 3;

function writeCounted(name: Credential): void {
  Writer.write8(Credentials.sizeOf(name));
  Credentials.write(name);
}

function answerRequest(packet: usize): bool {
  const size = Packet.dataSize(packet);
  const name = Packet.data(packet);
  if (size < 2 || load8(name) > size - 2) return false;
  const password = name + 1 + load8(name);
  if (load8(password) > size - 2 - load8(name)) return false;
  const state = exchange();
  // Section 2.2.1: a repeated request gets the same answer.
  if (state.peer == Standing.Waiting) {
    const knowsSecret = Credentials.matches(Credential.PeerSecret, password + 1, load8(password));
    state.peer = knowsSecret && Credentials.namesPeer(name + 1, load8(name)) ? Standing.Passed : Standing.Failed;
    if (HAS_BUNDLES) line().peer.identify(name + 1, load8(name));
  }
  beginPacket(state.peer == Standing.Passed ? ACK : NAK, Packet.identifier(packet), 1);
  Writer.write8(0);
  queuePacket(ControlProtocol.Pap);
  return true;
}

/** The Password Authentication Protocol (RFC 1334 section 2). */
export namespace Pap {
  export function sendRequest(): void {
    exchange().proofId = u8(nextIdentifier());
    beginPacket(
      REQUEST,
      exchange().proofId,
      2 + Credentials.sizeOf(Credential.Name) + Credentials.sizeOf(Credential.Secret),
    );
    writeCounted(Credential.Name);
    writeCounted(Credential.Secret);
    queuePacket(ControlProtocol.Pap);
  }

  /** False if the packet is malformed or out of turn. */
  export function receive(packet: usize): bool {
    const code = Packet.code(packet);
    if (code == REQUEST) return line().own.auth == Auth.Pap && answerRequest(packet);
    const isAnswer = line().peer.auth == Auth.Pap && Packet.identifier(packet) == exchange().proofId;
    if (!isAnswer || (code != ACK && code != NAK)) return false;
    exchange().own = code == ACK ? Standing.Passed : Standing.Failed;
    return true;
  }
}
