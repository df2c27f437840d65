/* Reads what script.ts writes: a word, three numbers and some bytes on each line. */
#include <stdlib.h>
#include <string.h>

#include "pair.h"

enum { MOST_CALLS = 256 };

struct scenario scenario;

static struct call {
  char name[16];
  uint32_t side, id, value, size;
  const uint8_t *bytes;
} calls[MOST_CALLS];
static uint32_t call_count;

static const struct {
  const char *name;
  uint32_t *value;
} OPTIONS[] = {{"codec", (uint32_t *)&scenario.medium},
               {"lineRate", &scenario.line_rate},
               {"setup", &scenario.setup},
               {"locked", &scenario.locked},
               {"roundTrip", &scenario.round_trip},
               {"assisted", &scenario.assisted},
               {"steady", &scenario.steady},
               {"idleMs", &scenario.idle_ms},
               {"longPackets", &scenario.long_packets},
               {"looped", &scenario.looped}};

static int take_option(const struct call *call) {
  for (size_t index = 0; index < sizeof OPTIONS / sizeof *OPTIONS; index++) {
    if (strcmp(call->name, OPTIONS[index].name) != 0) continue;
    *OPTIONS[index].value = call->value;
    return 1;
  }
  return 0;
}

static void add_traffic(struct step step) {
  if (scenario.traffic_count % 1024 == 0)
    scenario.traffic = realloc(scenario.traffic, (scenario.traffic_count + 1024) * sizeof step);
  scenario.traffic[scenario.traffic_count++] = step;
}

void configure(int side, uint32_t seed) {
  end_start(&ends[side], seed);
  for (const struct call *call = calls; call < calls + call_count; call++) {
    if (call->side != (uint32_t)side) continue;
    const tl_result result = strcmp(call->name, "set") == 0 ? tl_set(LINK(side), call->id, call->value)
                             : strcmp(call->name, "append") == 0
                                 ? tl_append(LINK(side), call->id, call->value)
                                 : tl_set_credential(LINK(side), call->id, call->bytes, call->size);
    if (result != TL_OK) fail("%s %u %u gives %d", call->name, call->id, call->value, result);
  }
}

void read_scenario(FILE *file) {
  struct call call;
  while (fscanf(file, " %15s %u %u %u", call.name, &call.side, &call.id, &call.value) == 4) {
    call.bytes = read_bytes(file, &call.size);
    if (strcmp(call.name, "packet") == 0) {
      if (call.value != 0) add_traffic((struct step){.kind = STEP_TICK, .number = call.value});
      add_traffic((struct step){
          .kind = STEP_SEND, .side = call.side, .number = call.id, .bytes = call.bytes, .size = call.size});
    } else if (!take_option(&call)) {
      if (call_count == MOST_CALLS) fail("a scenario has at most %d settings", MOST_CALLS);
      calls[call_count++] = call;
    }
  }
  configure(TARGET, 1);
  const uint32_t carrier = tl_get(LINK(TARGET), TL_SETTING_CARRIER), is_codec = scenario.medium != 0;
  scenario.medium = is_codec ? CODEC : carrier == TL_CARRIER_SERIAL ? SERIAL : FRAMES;
  scenario.lines = tl_get(LINK(TARGET), TL_SETTING_LINES);
  scenario.is_labelled = tl_get(LINK(TARGET), TL_SETTING_MPLS_INPUT);
  scenario.is_slip = tl_get(LINK(TARGET), TL_SETTING_FRAMINGS) == TL_FRAMING_SLIP;
  scenario.is_radio = carrier == TL_CARRIER_IEEE802154;
  scenario.is_pseudowire = carrier == TL_CARRIER_MPLS_PW;
}
