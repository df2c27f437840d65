// The fast path for the irregular chain: one IP header without an ID of its own in the chain, no ECN,
// and the options that most stacks send. It holds the TCP checksum and the two timestamps.
import { load32, store32 } from "../../../../base/bytes";
import { Reader, Writer } from "../../../../base/cursor";
import { Tcp } from "../../../../wire/tcp";
import { decodeLsb } from "../../encoding/lsb";
import { variableBits, variableOctets } from "../../encoding/variable";
import { IdBehavior, TcpFlow } from "../flow";
import { USUAL_INDEXES, USUAL_ITEM_COUNT } from "../items";
import { Plan } from "./coder";
import { timestampShift } from "./options";

const TSVAL: usize = Tcp.SIZE + 2 + Tcp.TSVAL;
const TSECHO: usize = Tcp.SIZE + 2 + Tcp.TSECHO;
const CHECKSUM_SIZE: u32 = 2;

export function hasUsualChain(flow: TcpFlow): bool {
  return (
    flow.itemCount == USUAL_ITEM_COUNT &&
    (load<u32>(flow.indexes) & 0xffffff) == USUAL_INDEXES &&
    !flow.ecnUsed &&
    !Plan.hasList &&
    flow.isPlain &&
    (flow.behavior != IdBehavior.Random || flow.isIpv6)
  );
}

/** Stores a whole word, of which the next field overwrites the rest. */
function writeTimestamp(at: usize, value: u32, octets: u32): usize {
  const discriminator = ~(u32.MAX_VALUE >> (octets - 1));
  const bits = variableBits(octets);
  store32(at, discriminator | ((value << (32 - bits)) >> (8 * octets - bits)));
  return at + octets;
}

/** Only a base header precedes it, so the Writer has room. */
export function writeUsualChain(tcp: usize): void {
  store<u16>(Writer.at, load<u16>(tcp + Tcp.CHECKSUM));
  const at = writeTimestamp(Writer.at + CHECKSUM_SIZE, load32(tcp + TSVAL), Plan.tsvalOctets);
  Writer.at = writeTimestamp(at, load32(tcp + TSECHO), Plan.tsechoOctets);
}

/** Returns where the field ends. It loads the word that ends there, so it never looks past the packet. */
function readTimestamp(at: usize, to: usize): usize {
  const octets = at < Reader.end ? variableOctets(load<u8>(at)) : 1;
  at += octets;
  if (at <= Reader.end)
    store32(to, decodeLsb(load32(at - 4), variableBits(octets), load32(to), timestampShift(octets)));
  return at;
}

export function readUsualChain(tcp: usize): void {
  const start = Reader.at;
  const end = readTimestamp(readTimestamp(start + CHECKSUM_SIZE, tcp + TSVAL), tcp + TSECHO);
  if (end > Reader.end) {
    Reader.fail();
    return;
  }
  store<u16>(tcp + Tcp.CHECKSUM, load<u16>(start));
  Reader.at = end;
}
