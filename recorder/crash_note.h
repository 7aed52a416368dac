/* For `ballast record --exec`, which cannot tell from its launcher's words which rank has crashed. */
#ifndef BALLAST_CRASH_NOTE_H
#define BALLAST_CRASH_NOTE_H

/* If BALLAST_CRASH_NOTE names a file, a crash writes the rank and the signal there, as two ints. */
void ballast_note_crashes(int rank);

#endif
