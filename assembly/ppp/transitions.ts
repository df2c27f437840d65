// The option negotiation automaton's state transition table (RFC 1661 section 4.1).

export enum State {
  Initial,
  Starting,
  Closed,
  Stopped,
  Closing,
  Stopping,
  ReqSent,
  AckRcvd,
  AckSent,
  Opened,
}

export enum Event {
  Up,
  Down,
  Open,
  Close,
  TimeoutRetry,
  TimeoutExpired,
  GoodConfigureRequest,
  BadConfigureRequest,
  ConfigureAck,
  ConfigureNak,
  TerminateRequest,
  TerminateAck,
  UnknownCode,
  PermittedReject,
  CatastrophicReject,
  Echo,
}

// The actions of section 4.4, above the four bits that hold the next state.
export const TLU: u16 = 1 << 4;
export const TLD: u16 = 1 << 5;
export const TLS: u16 = 1 << 6;
export const TLF: u16 = 1 << 7;
export const IRC: u16 = 1 << 8;
export const ZRC: u16 = 1 << 9;
export const SCR: u16 = 1 << 10;
/** The reply's code follows from the options, so sca and scn are one action. */
export const SCA: u16 = 1 << 11;
const SCN: u16 = SCA;
export const STR: u16 = 1 << 12;
export const STA: u16 = 1 << 13;
export const SCJ: u16 = 1 << 14;
export const SER: u16 = 1 << 15;
export const NEXT_STATE: u16 = 15;
export const ILLEGAL: u16 = 15;
const _: u16 = ILLEGAL;

// biome-ignore format: the RFC's table, row for row
const TABLE = memory.data<u16>([
  //          Initial Starting   Closed     Stopped        Closing Stopping Req-Sent   Ack-Rcvd   Ack-Sent   Opened
  /* Up    */ 2,      IRC|SCR|6, _,         _,             _,      _,       _,         _,         _,         _,
  /* Down  */ _,      _,         0,         TLS|1,         0,      1,       1,         1,         1,         TLD|1,
  /* Open  */ TLS|1,  1,         IRC|SCR|6, 3,             5,      5,       6,         7,         8,         9,
  /* Close */ 0,      TLF|0,     2,         2,             4,      4,       IRC|STR|4, IRC|STR|4, IRC|STR|4, TLD|IRC|STR|4,
  /* TO+   */ _,      _,         _,         _,             STR|4,  STR|5,   SCR|6,     SCR|6,     SCR|8,     _,
  /* TO-   */ _,      _,         _,         _,             TLF|2,  TLF|3,   TLF|3,     TLF|3,     TLF|3,     _,
  /* RCR+  */ _,      _,         STA|2,     IRC|SCR|SCA|8, 4,      5,       SCA|8,     SCA|TLU|9, SCA|8,     TLD|SCR|SCA|8,
  /* RCR-  */ _,      _,         STA|2,     IRC|SCR|SCN|6, 4,      5,       SCN|6,     SCN|7,     SCN|6,     TLD|SCR|SCN|6,
  /* RCA   */ _,      _,         STA|2,     STA|3,         4,      5,       IRC|7,     SCR|6,     IRC|TLU|9, TLD|SCR|6,
  /* RCN   */ _,      _,         STA|2,     STA|3,         4,      5,       IRC|SCR|6, SCR|6,     IRC|SCR|8, TLD|SCR|6,
  /* RTR   */ _,      _,         STA|2,     STA|3,         STA|4,  STA|5,   STA|6,     STA|6,     STA|6,     TLD|ZRC|STA|5,
  /* RTA   */ _,      _,         2,         3,             TLF|2,  TLF|3,   6,         6,         8,         TLD|SCR|6,
  /* RUC   */ _,      _,         SCJ|2,     SCJ|3,         SCJ|4,  SCJ|5,   SCJ|6,     SCJ|7,     SCJ|8,     SCJ|9,
  /* RXJ+  */ _,      _,         2,         3,             4,      5,       6,         6,         8,         9,
  /* RXJ-  */ _,      _,         TLF|2,     TLF|3,         TLF|2,  TLF|3,   TLF|3,     TLF|3,     TLF|3,     TLD|IRC|STR|5,
  /* RXR   */ _,      _,         2,         3,             4,      5,       6,         7,         8,         SER|9,
]);

export function transition(state: State, event: Event): u32 {
  return load<u16>(TABLE + (event * 10 + state) * 2);
}
