/** The fragment at hand, in whichever format it came or will go. */
export namespace Fragment {
  export let classNumber: u32 = 0;
  export let sequence: u32 = 0;
  /** The bits of the sequence number that the header has. */
  export let mask: u32 = 0;
  export let begins: bool = false;
  export let ends: bool = false;
  export let data: usize = 0;
  export let size: u32 = 0;
  /** Its share of the bytes on the line. */
  export let lineBytes: u32 = 0;
}
