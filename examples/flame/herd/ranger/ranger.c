#include "../Ranger_agent_header.h"
#include "../header.h"

/* Sets the herd free in one corner of the land. */
int release(void) {
  double genes[64] = {0};
  meal_array none;
  init_meal_array(&none);
  for (; TO_RELEASE > 0; --TO_RELEASE)
    add_Grazer_agent(40 * drand48(), 60 * drand48(), 4 * drand48(), genes, &none);
  return 0;
}

int count(void) {
  int seen = 0;
  START_SIGHTING_MESSAGE_LOOP
  seen += 1;
  FINISH_SIGHTING_MESSAGE_LOOP
  if (seen > 0) add_int(&COUNTS, seen);
  return 0;
}
