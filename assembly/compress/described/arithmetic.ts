// The operators of the description language that Wasm would trap on, or that depend on a sign.

export function divide(a: i32, b: i32): i32 {
  return b == 0 ? 0 : b == -1 ? -a : a / b;
}

export function divideUnsigned(a: i32, b: i32): i32 {
  return b == 0 ? 0 : i32(u32(a) / u32(b));
}

export function remainder(a: i32, b: i32): i32 {
  return b == 0 ? 0 : a - divide(a, b) * b;
}

export function remainderUnsigned(a: i32, b: i32): i32 {
  return b == 0 ? 0 : i32(u32(a) % u32(b));
}

export function shiftRight(a: i32, b: i32): i32 {
  return a >> b;
}

export function shiftRightUnsigned(a: i32, b: i32): i32 {
  return a >>> b;
}
