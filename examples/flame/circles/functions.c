#include "Circle_agent_header.h"
#include "header.h"

int output(void) {
  add_location_message(ID, X, Y, 0);
  return 0;
}

/* A circle keeps half of its push from the last step. */
int input(void) {
  FX /= 2;
  FY /= 2;
  START_LOCATION_MESSAGE_LOOP
  const double distance = hypot(X - location_message->x, Y - location_message->y);
  if (location_message->id != ID && distance > 0 && distance < RANGE) {
    FX += STIFFNESS * (RANGE - distance) * (X - location_message->x) / distance;
    FY += STIFFNESS * (RANGE - distance) * (Y - location_message->y) / distance;
  }
  FINISH_LOCATION_MESSAGE_LOOP
  return 0;
}

int move(void) {
  X += FX;
  Y += FY;
  return 0;
}
