/* The runtime over WAMR: each export of the core is a call into an instance of the blob. */
#include "wasm_export.h"

/* WAMR's stack for the blob's frames. */
#ifndef TL_WAMR_STACK_BYTES
#define TL_WAMR_STACK_BYTES 4096u
#endif

/* The blob may be of another preset than the header. */
#define LINE_BYTES_OF(link) ((link)->line_bytes)

static u8 *checked_range(tl_link *link, u32 at, u32 size) {
  if (size > link->memory_bytes || at > link->memory_bytes - size) trap(link, TL_TRAP_OUT_OF_BOUNDS);
  return link->memory + at;
}

static tl_trap trap_for(const char *exception) {
  if (!exception) return TL_TRAP_RUNTIME;
  if (strstr(exception, "out of bounds")) return TL_TRAP_OUT_OF_BOUNDS;
  if (strstr(exception, "integer")) return TL_TRAP_ARITHMETIC;
  return strstr(exception, "unreachable") ? TL_TRAP_UNREACHABLE : TL_TRAP_RUNTIME;
}

/* A trap leaves from here, so it never jumps over a frame of WAMR's. An older blob may lack a call. */
static u32 call(tl_link *link, u32 index, u32 count, u32 *words) {
  if (!link->functions[index]) return (u32)TL_UNSUPPORTED;
  if (!wasm_runtime_call_wasm((wasm_exec_env_t)link->environment, (wasm_function_inst_t)link->functions[index], count, words)) {
    trap(link, trap_for(wasm_runtime_get_exception((wasm_module_inst_t)link->instance)));
  }
  return words[0];
}

/* @exports */

static void release(tl_link *link) {
  void *const module = link->module;
  if (link->environment) wasm_runtime_destroy_exec_env((wasm_exec_env_t)link->environment);
  if (link->instance) wasm_runtime_deinstantiate((wasm_module_inst_t)link->instance);
  memset(link, 0, sizeof *link);
  link->module = module;
}

void tl_bind(tl_link *link, void *module) {
  release(link);
  link->module = module;
}

/* An export of another type would have WAMR read or write past the words that a call passes. */
static int find_exports(tl_link *link, wasm_module_inst_t instance) {
  for (u32 index = 0; index < TL_EXPORT_COUNT; index++) {
    const wasm_function_inst_t function = wasm_runtime_lookup_function(instance, EXPORTS[index].name);
    wasm_valkind_t result;
    if (!function) continue;
    if (wasm_func_get_param_count(function, instance) != EXPORTS[index].parameters) return 0;
    if (wasm_func_get_result_count(function, instance) != 1) return 0;
    wasm_func_get_result_types(function, instance, &result);
    if (result != WASM_I32) return 0;
    link->functions[index] = function;
  }
  return 1;
}

static tl_result create(tl_link *link) {
  char error[64];
  wasm_module_inst_t instance;
  release(link);
  if (!link->module) return TL_WRONG_STATE;
  instance = wasm_runtime_instantiate((wasm_module_t)link->module, TL_WAMR_STACK_BYTES, 0, error, sizeof error);
  link->instance = instance;
  if (instance) link->environment = wasm_runtime_create_exec_env(instance, TL_WAMR_STACK_BYTES);
  if (link->environment) return find_exports(link, instance) ? TL_OK : TL_UNSUPPORTED;
  link->trap = TL_TRAP_RUNTIME;
  return TL_TRAPPED;
}

static tl_result start(tl_link *link, u32 seed) {
  const wasm_module_inst_t instance = (wasm_module_inst_t)link->instance;
  tl_result result;
  if (w2c_core_abiVersion(link) != TL_ABI_VERSION) return TL_UNSUPPORTED;
  /* The core never grows its memory, so this address lasts. */
  link->memory_bytes = w2c_core_memorySize(link);
  if (!wasm_runtime_validate_app_addr(instance, 0, link->memory_bytes)) trap(link, TL_TRAP_OUT_OF_BOUNDS);
  link->memory = (u8 *)wasm_runtime_addr_app_to_native(instance, 0);
  result = (tl_result)w2c_core_init(link, seed);
  link->line_bytes = w2c_core_status(link, TL_STATUS_LINE_BYTES);
  return result == TL_OK && (s32)link->line_bytes <= 0 ? TL_UNSUPPORTED : result;
}
