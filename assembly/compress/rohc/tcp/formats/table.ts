// The sixteen base headers of RFC 6846 section 8.2, a row for each line of their definitions.

export enum Field {
  Discriminator,
  Psh,
  Crc,
  Rsf,
  ListPresent,
  EcnUsed,
  /** This field and those after it have a reference. */
  Msn,
  Ttl,
  /** This field and those after it are sent against the compressor's window. */
  IpId,
  Seq,
  SeqScaled,
  Ack,
  AckScaled,
  Window,
}

export const FIELD_COUNT: u32 = Field.Window + 1;
export const FIRST_SEQ_FORMAT: u32 = 8;
export const FORMAT_COUNT: u32 = 16;

/** A field and its width in bits; then the `p` of lsb(), or the discriminator's value. */
@unmanaged
export class Row {
  width: u8;
  field: u8;
  argument: u16;

  get next(): Row {
    return changetype<Row>(changetype<usize>(this) + offsetof<Row>());
  }
}

const DISCRIMINATOR: u16 = u16(Field.Discriminator << 8);
const MSN: u16 = u16(Field.Msn << 8);
const PSH: u16 = u16(Field.Psh << 8);
const CRC: u16 = u16(Field.Crc << 8);
const RSF: u16 = u16(Field.Rsf << 8);
const LIST_PRESENT: u16 = u16(Field.ListPresent << 8);
const ECN_USED: u16 = u16(Field.EcnUsed << 8);
const TTL: u16 = u16(Field.Ttl << 8);
const IP_ID: u16 = u16(Field.IpId << 8);
const SEQ: u16 = u16(Field.Seq << 8);
const SEQ_SCALED: u16 = u16(Field.SeqScaled << 8);
const ACK: u16 = u16(Field.Ack << 8);
const ACK_SCALED: u16 = u16(Field.AckScaled << 8);
const WINDOW: u16 = u16(Field.Window << 8);

/** The rnd formats and then the seq formats, each set from its shortest to its longest. */
export function firstRow(): Row {
  // biome-ignore format: a row a line
  return changetype<Row>(memory.data<u16>([
    // rnd_2
    DISCRIMINATOR | 4, 0b1100,
    SEQ_SCALED | 4, 7,
    MSN | 4, 4,
    PSH | 1, 0,
    CRC | 3, 0,
    // rnd_4
    DISCRIMINATOR | 4, 0b1101,
    ACK_SCALED | 4, 3,
    MSN | 4, 4,
    PSH | 1, 0,
    CRC | 3, 0,
    // rnd_3
    DISCRIMINATOR | 1, 0b0,
    ACK | 15, 8191,
    MSN | 4, 4,
    PSH | 1, 0,
    CRC | 3, 0,
    // rnd_1
    DISCRIMINATOR | 6, 0b101110,
    SEQ | 18, 65535,
    MSN | 4, 4,
    PSH | 1, 0,
    CRC | 3, 0,
    // rnd_6
    DISCRIMINATOR | 4, 0b1010,
    CRC | 3, 0,
    PSH | 1, 0,
    ACK | 16, 16383,
    MSN | 4, 4,
    SEQ_SCALED | 4, 7,
    // rnd_5
    DISCRIMINATOR | 3, 0b100,
    PSH | 1, 0,
    MSN | 4, 4,
    CRC | 3, 0,
    SEQ | 14, 8191,
    ACK | 15, 8191,
    // rnd_7
    DISCRIMINATOR | 6, 0b101111,
    ACK | 18, 65535,
    WINDOW | 16, 0,
    MSN | 4, 4,
    PSH | 1, 0,
    CRC | 3, 0,
    // rnd_8
    DISCRIMINATOR | 5, 0b10110,
    RSF | 2, 0,
    LIST_PRESENT | 1, 0,
    CRC | 7, 0,
    MSN | 4, 4,
    PSH | 1, 0,
    TTL | 3, 3,
    ECN_USED | 1, 0,
    SEQ | 16, 65535,
    ACK | 16, 16383,
    // seq_4
    DISCRIMINATOR | 1, 0b0,
    ACK_SCALED | 4, 3,
    IP_ID | 3, 1,
    MSN | 4, 4,
    PSH | 1, 0,
    CRC | 3, 0,
    // seq_2
    DISCRIMINATOR | 5, 0b11010,
    IP_ID | 7, 3,
    SEQ_SCALED | 4, 7,
    MSN | 4, 4,
    PSH | 1, 0,
    CRC | 3, 0,
    // seq_1
    DISCRIMINATOR | 4, 0b1010,
    IP_ID | 4, 3,
    SEQ | 16, 32767,
    MSN | 4, 4,
    PSH | 1, 0,
    CRC | 3, 0,
    // seq_3
    DISCRIMINATOR | 4, 0b1001,
    IP_ID | 4, 3,
    ACK | 16, 16383,
    MSN | 4, 4,
    PSH | 1, 0,
    CRC | 3, 0,
    // seq_6
    DISCRIMINATOR | 5, 0b11011,
    SEQ_SCALED | 4, 7,
    IP_ID | 7, 3,
    ACK | 16, 16383,
    MSN | 4, 4,
    PSH | 1, 0,
    CRC | 3, 0,
    // seq_5
    DISCRIMINATOR | 4, 0b1000,
    IP_ID | 4, 3,
    ACK | 16, 16383,
    SEQ | 16, 32767,
    MSN | 4, 4,
    PSH | 1, 0,
    CRC | 3, 0,
    // seq_7
    DISCRIMINATOR | 4, 0b1100,
    WINDOW | 15, 16383,
    IP_ID | 5, 3,
    ACK | 16, 32767,
    MSN | 4, 4,
    PSH | 1, 0,
    CRC | 3, 0,
    // seq_8
    DISCRIMINATOR | 4, 0b1011,
    IP_ID | 4, 3,
    LIST_PRESENT | 1, 0,
    CRC | 7, 0,
    MSN | 4, 4,
    PSH | 1, 0,
    TTL | 3, 3,
    ECN_USED | 1, 0,
    ACK | 15, 8191,
    RSF | 2, 0,
    SEQ | 14, 8191,
    // The end.
    DISCRIMINATOR, 0,
  ], 4));
}
