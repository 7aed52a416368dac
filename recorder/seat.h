/* Where and when a rank ran. */
#ifndef BALLAST_SEAT_H
#define BALLAST_SEAT_H

#include <stdint.h> /* NOLINT(modernize-deprecated-headers): this is C. */

struct ballast_seat {
  char host[64];      /* Empty under SMPI, where no run is real. */
  uint64_t cores[16]; /* A bit for each that the rank may use. */
  double began_s;     /* Since 1970. */
};

void ballast_find_seat(struct ballast_seat* seat);

#endif
