// The fields that end a compressed header as they are (RFC 3095 section 5.7, RFC 3843 section 3.6,
// RFC 4019 section 5.3.1).
import { Reader, Writer } from "../../../base/cursor";
import { HAS_LISTS } from "../../../config";
import { COMPRESSED_LEVELS, Flow, RND } from "../flow";
import { Header } from "../header";
import { readVolatileFields, writeVolatileFields } from "../lists/encoding";
import { readDynamicIp } from "./chains";
import { carriesCoverage } from "./coverage";

export function writeIrregular(flow: Flow, outerType: u32): void {
  for (let index: u32 = 0; index < flow.levelCount; index++) {
    if (flow.level(index).flags & RND) Writer.write16(flow.level(index).id);
    if (HAS_LISTS && flow.hasLists) writeVolatileFields(index);
  }
  if (carriesCoverage(flow, outerType)) Writer.write16(Header.coverage);
  if (flow.hasChecksum) Writer.write16(Header.checksum);
}

export function readIrregular(flow: Flow, outerType: u32): void {
  for (let index: u32 = 0; index < flow.levelCount; index++) {
    if (index >= COMPRESSED_LEVELS) {
      readDynamicIp(flow, index);
      continue;
    }
    if (flow.level(index).flags & RND) Header.setId(index, Reader.read16());
    if (HAS_LISTS && flow.hasLists) readVolatileFields(index);
  }
  if (carriesCoverage(flow, outerType)) Header.coverage = Reader.read16();
  Header.checksum = flow.hasChecksum ? Reader.read16() : 0;
}
