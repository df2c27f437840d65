/** What a call returns. A call that yields a length or an address returns that in place of Ok. */
export enum Result {
  /** Done. */
  Ok = 0,
  /** The send queue has no room now. Transmit, then send the packet again. */
  QueueFull = -1,
  /** The network protocol of this packet is not open. */
  LinkDown = -2,
  /** The packet is longer than the peer's MRU, the preset's limit or the buffer given. */
  TooLong = -3,
  /** The bytes are not an IPv4 or IPv6 packet. */
  NotIp = -4,
  /** An argument is out of range. */
  BadArgument = -5,
  /** The preset leaves this feature out. */
  Unsupported = -6,
  /** The call does not apply in this state. */
  WrongState = -7,
  /** The packet was refused; a counter says why. */
  Dropped = -8,
  /** C only: a bounds check failed. The instance refuses every call until it is initialised again. */
  Trapped = -9,
}
