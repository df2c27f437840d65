import binaryen from "binaryen";
import { memorySizeOf } from "./size.js";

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
  const size = memorySizeOf(binary);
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

export function stripNames(binary: Uint8Array): Uint8Array {
  return edit(binary, false, (module) => module.runPasses(["strip-debug"]));
}
