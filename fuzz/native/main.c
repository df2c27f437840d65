/* One scenario, which comes on standard input: `fuzz SEED INPUTS FOLDER`, `replay FILE` or `soak SEED PACKETS`. */
#include <stdlib.h>
#include <string.h>

#include "pair.h"

/* The clock wraps this long into each run. */
enum { FUZZ_WRAP_MS = 4000, SOAK_WRAP_MS = 6000 };

int main(int count, char **words) {
  if (count < 3) fail("expected fuzz, replay or soak, and its arguments");
  read_scenario(stdin);
  const int soaks = strcmp(words[1], "soak") == 0;
  now -= soaks ? SOAK_WRAP_MS : FUZZ_WRAP_MS;
  /* The recording comes before the seed is set, so that any run's sequences can be replayed. */
  if (!soaks) link_prepare();
  if (count == 3) return replay(words[2]) != 0;
  dice = strtoull(words[2], NULL, 10);
  if (!soaks) return fuzz(strtoull(words[3], NULL, 10), words[4]) != 0;
  soak(strtoull(words[3], NULL, 10));
  return 0;
}
