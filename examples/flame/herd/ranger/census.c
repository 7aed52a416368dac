#include "../Grazer_agent_header.h"
#include "../header.h"

int report(void) {
  add_sighting_message(MEALS.size);
  return 0;
}
