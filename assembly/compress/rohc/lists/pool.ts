// Few flows have lists, so contexts borrow their storage from a pool.
import { HAS_LISTS, ROHC_LISTS } from "../../../config";
import { Flow } from "../flow";

const OWNER: usize = 0;
const POSITION: usize = 4;
export const POOL_HEADER: u32 = 8;
export const POOL_COUNT: u32 = HAS_LISTS ? ROHC_LISTS : 0;

/** A pool is POOL_COUNT records of `stride` bytes, each a POOL_HEADER and then the store itself. */
export function findStore(pool: usize, stride: u32, owner: usize, position: u32): usize {
  for (let record = pool; record < pool + POOL_COUNT * stride; record += stride) {
    if (load<u32>(record + OWNER) != owner) continue;
    if (owner == 0 || load<u32>(record + POSITION) == position) return record + POOL_HEADER;
  }
  return 0;
}

/** A store filled with zeros, or 0 if the pool is spent. */
export function claimStore(pool: usize, stride: u32, owner: Flow, position: u32): usize {
  const found = findStore(pool, stride, 0, 0);
  if (found == 0) return 0;
  memory.fill(found, 0, stride - POOL_HEADER);
  store<u32>(found - POOL_HEADER + OWNER, changetype<usize>(owner));
  store<u32>(found - POOL_HEADER + POSITION, position);
  return found;
}

export function releaseStores(pool: usize, stride: u32, owner: Flow): void {
  for (let record = pool; record < pool + POOL_COUNT * stride; record += stride) {
    if (load<u32>(record + OWNER) == changetype<usize>(owner)) store<u32>(record + OWNER, 0);
  }
}
