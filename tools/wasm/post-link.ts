import binaryen from "binaryen";
import { memorySizeOf } from "./size.js";

/** WAMR rounds `__data_end` up to this, and shrinks nothing if it then lies above `__heap_base`. */
const WAMR_ALIGNMENT = 16;

function edit(binary: Uint8Array, keepsNames: boolean, change: (module: binaryen.Module) => void): Uint8Array {
  binaryen.setDebugInfo(keepsNames);
  const module = binaryen.readBinary(binary);
  try {
    module.setFeatures(binaryen.Features.BulkMemory);
    change(module);
    if (!module.validate()) throw new Error("the core uses a Wasm feature other than bulk memory");
    return module.emitBinary();
  } finally {
    module.dispose();
  }
}

export function postLink(binary: Uint8Array): Uint8Array {
  const size = Math.ceil(memorySizeOf(binary) / WAMR_ALIGNMENT) * WAMR_ALIGNMENT;
  return edit(binary, true, (module) => {
    // Folds `header + FIELD` into the access's own offset, so that in C one bounds check serves all
    // of a header's fields. That is sound because no address in the core wraps.
    binaryen.setLowMemoryUnused(true);
    module.runPasses(["optimize-added-constants-propagate"]);
    binaryen.setLowMemoryUnused(false);
    // WAMR shrinks linear memory to this size only if both are constants.
    for (const name of ["__data_end", "__heap_base"]) {
      module.addGlobal(name, binaryen.i32, false, module.i32.const(size));
      module.addGlobalExport(name, name);
    }
  });
}

/**
 * WAMR takes the first mutable global for a C stack pointer, and traps if it leaves the range from 0
 * to its first value. It checks nothing if that value is 0, so globals that start otherwise go last.
 */
function hideFromStackCheck(module: binaryen.Module): void {
  const globals = Array.from({ length: module.getNumGlobals() }, (_, index) =>
    binaryen.getGlobalInfo(module.getGlobalByIndex(index)),
  );
  for (const { name, type, mutable, init } of globals) {
    if (!mutable) continue;
    if ((binaryen.getExpressionInfo(init) as binaryen.ConstInfo).value === 0) return;
    module.removeGlobal(name);
    module.addGlobal(name, type, true, init);
  }
}

/** The blob that goes on a device. */
export function stripNames(binary: Uint8Array): Uint8Array {
  return edit(binary, false, (module) => {
    module.runPasses(["strip-debug"]);
    hideFromStackCheck(module);
  });
}
