export const NO_DEADLINE: u32 = 0x7fffffff;

/** The embedder's milliseconds, as of the last `tick`. They wrap, so only differences count. */
export namespace Clock {
  export let now: u32 = 0;

  /** Milliseconds since `then`; 0 if the clock has stepped back past it. */
  export function since(then: u32): u32 {
    return u32(max<i32>(i32(now - then), 0));
  }

  /** What is left of a period. A clock that steps back ends it, so that no timer can stick. */
  export function left(startedAt: u32, period: u32): u32 {
    return period - min(now - startedAt, period);
  }
}
