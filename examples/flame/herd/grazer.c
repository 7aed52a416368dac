#include "Grazer_agent_header.h"
#include "header.h"

static double wobble(void) { return 2.0 * rand() / RAND_MAX - 1; }

int show(void) {
  add_presence_message(X, Y, ENERGY, GENES);
  return 0;
}

int graze(void) {
  int crowd = 0;
  double lead_x = 0, lead_y = 0;
  START_PRESENCE_MESSAGE_LOOP
  if (crowd++ == 0) {
    lead_x = presence_message->x - X;
    lead_y = presence_message->y - Y;
  }
  FINISH_PRESENCE_MESSAGE_LOOP
  add_meal(&MEALS, iteration_loop, GRASS / crowd);
  if (MEALS.size > 10) remove_meal(&MEALS, 0);
  ENERGY += MEALS.array[MEALS.size - 1].amount - 1;
  X += 0.3 * lead_x + wobble();
  Y += 0.3 * lead_y + wobble();
  return ENERGY < 0;
}

int breed(void) {
  meal_array none;
  init_meal_array(&none);
  ENERGY /= 2;
  GENES[rand() % 64] += wobble();
  add_Grazer_agent(X + wobble(), Y + wobble(), ENERGY, GENES, &none);
  return 0;
}
