#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "ballast_record.h"
#include "crash_note.h"
#include "part_file.h"
#include "work_clock.h"

enum { buffered_entries = 1024 };

struct ballast_recorder {
  FILE* file;
  int failed;
  ballast_cell working_on;
  struct work_clock clock;
  double opened_s;
  size_t used;
  struct ballast_entry entries[buffered_entries];
};

static void flush(ballast_recorder* recorder) {
  if (fwrite(recorder->entries, sizeof(struct ballast_entry), recorder->used, recorder->file) !=
      recorder->used)
    recorder->failed = errno;
  recorder->used = 0;
}

/* Calls in a row for one cell share an entry. */
static struct ballast_entry* entry_for(ballast_recorder* recorder, int kind, ballast_cell cell) {
  if (recorder->used > 0 && kind == ballast_cell_entry) {
    struct ballast_entry* last = &recorder->entries[recorder->used - 1];
    if (last->kind == kind && last->cell[0] == cell.x && last->cell[1] == cell.y && last->cell[2] == cell.z)
      return last;
  }
  if (recorder->used == buffered_entries) flush(recorder);
  recorder->entries[recorder->used] = (struct ballast_entry){.kind = kind, .cell = {cell.x, cell.y, cell.z}};
  return &recorder->entries[recorder->used++];
}

static void note_time(ballast_recorder* recorder, int kind) {
  entry_for(recorder, kind, (ballast_cell){0, 0, 0})->seconds =
      seconds_on(CLOCK_MONOTONIC) - recorder->opened_s;
}

ballast_recorder* ballast_open(int rank, int ranks, const ballast_layout* layout) {
  const char* folder = getenv("BALLAST_RECORDING");
  if (!folder || !*folder) return NULL;
  const ballast_layout usual = {0};
  if (!layout) layout = &usual;
  struct ballast_part_head head = {.mark = BALLAST_PART_MARK, .rank = rank, .ranks = ranks};
  snprintf(head.name, sizeof head.name, "%s", layout->name ? layout->name : "recording");
  head.dimensions = layout->dimensions != 0 ? layout->dimensions : 2;
  head.cell_size = layout->cell_size != 0 ? layout->cell_size : 1;
  head.range = layout->range != 0 ? layout->range : head.cell_size;
  for (int axis = 0; axis < 3; ++axis) {
    head.low[axis] = layout->low[axis];
    head.high[axis] = layout->high[axis];
    head.periodic[axis] = layout->periodic[axis];
  }

  char path[4096];
  snprintf(path, sizeof path, "%s/rank-%d.part", folder, rank);
  ballast_recorder* recorder = calloc(1, sizeof *recorder);
  if (!recorder || !(recorder->file = fopen(path, "wb"))) {
    fprintf(stderr, "ballast: cannot record into %s: %s\n", path, strerror(errno));
    free(recorder);
    return NULL;
  }
  struct ballast_seat seat;
  ballast_find_seat(&seat);
  recorder->opened_s = seconds_on(CLOCK_MONOTONIC);
  if (fwrite(&head, sizeof head, 1, recorder->file) != 1 ||
      fwrite(&seat, sizeof seat, 1, recorder->file) != 1)
    recorder->failed = errno;
  ballast_note_crashes(rank);
  return recorder;
}

void ballast_begin_step(ballast_recorder* recorder) {
  if (!recorder) return;
  note_time(recorder, ballast_step_entry);
  /* So that a run that is killed leaves its finished steps. */
  flush(recorder);
  if (fflush(recorder->file) != 0) recorder->failed = errno;
}

void ballast_begin_work(ballast_recorder* recorder, ballast_cell cell) {
  if (!recorder) return;
  recorder->working_on = cell;
  begin_work(&recorder->clock);
}

void ballast_end_work(ballast_recorder* recorder) {
  if (!recorder) return;
  const double work_s = work_until(&recorder->clock, seconds_on(CLOCK_MONOTONIC));
  entry_for(recorder, ballast_cell_entry, recorder->working_on)->seconds += work_s;
}

void ballast_count_agents(ballast_recorder* recorder, ballast_cell cell, double agents, double state_bytes) {
  if (!recorder) return;
  struct ballast_entry* entry = entry_for(recorder, ballast_cell_entry, cell);
  entry->agents += agents;
  entry->state_bytes += state_bytes;
}

void ballast_count_flops(ballast_recorder* recorder, ballast_cell cell, double flops) {
  if (recorder) entry_for(recorder, ballast_cell_entry, cell)->flops += flops;
}

void ballast_count_messages(ballast_recorder* recorder, ballast_cell cell, double messages, double bytes) {
  if (!recorder) return;
  struct ballast_entry* entry = entry_for(recorder, ballast_cell_entry, cell);
  entry->messages += messages;
  entry->message_bytes += bytes;
}

void ballast_count_moves(ballast_recorder* recorder, ballast_cell from, ballast_cell to, double agents) {
  if (!recorder) return;
  struct ballast_entry* entry = entry_for(recorder, ballast_move_entry, from);
  entry->destination[0] = to.x;
  entry->destination[1] = to.y;
  entry->destination[2] = to.z;
  entry->agents = agents;
}

int ballast_close(ballast_recorder* recorder) {
  if (!recorder) return 0;
  if (!recorder->failed) note_time(recorder, ballast_end_entry);
  flush(recorder);
  const int error = fclose(recorder->file) != 0 ? errno : recorder->failed;
  free(recorder);
  if (error != 0) fprintf(stderr, "ballast: cannot write the recording: %s\n", strerror(error));
  return error != 0 ? -1 : 0;
}
