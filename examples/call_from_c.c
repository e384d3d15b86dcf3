/* A whole call from C. Two loudspeakers play noise, and a simulated microphone hears them. It
 * succeeds if their echo is found and removed.
 *
 *   cc call_from_c.c $(pkg-config --cflags --libs stereodecorr)
 */

#include <stdio.h>
#include <stdlib.h>
#include <stereodecorr_c.h>

enum { kRateHz = 48000, kFrames = 480, kBuffers = 400 };

static void check(int status) {
  if (status != STEREODECORR_OK) {
    fprintf(stderr, "call_from_c: %s\n", stereodecorr_status_text(status));
    exit(EXIT_FAILURE);
  }
}

int main(void) {
  stereodecorr_call* call = NULL;
  check(stereodecorr_call_create(kRateHz, 2, 1, STEREODECORR_DEFAULT_TAIL_MS, 0, &call));
  check(stereodecorr_call_set_expect_echo(call, 1));

  int16_t loudspeakers[2 * kFrames] = {0};
  int16_t microphone[kFrames];
  for (int buffer = 0; buffer < kBuffers; ++buffer) {
    /* The sound card: the microphone hears the last buffer that was played. */
    for (size_t n = 0; n < kFrames; ++n) {
      microphone[n] = (int16_t)(loudspeakers[2 * n] / 2 + loudspeakers[2 * n + 1] / 4);
      loudspeakers[2 * n] = loudspeakers[2 * n + 1] = (int16_t)(rand() % 8001 - 4000);
    }
    /* These two may also run on a thread each. */
    check(stereodecorr_call_play_s16(call, loudspeakers, kFrames, STEREODECORR_NO_TIME));
    check(stereodecorr_call_record_s16(call, microphone, kFrames, STEREODECORR_NO_TIME));
  }

  int found = 0;
  float delay_ms = 0;
  float removed_db = 0;
  check(stereodecorr_call_get_echo_found(call, &found));
  check(stereodecorr_call_get_delay_ms(call, &delay_ms));
  check(stereodecorr_call_get_removed_db(call, &removed_db));
  stereodecorr_call_destroy(call);
  printf("stereodecorr %s removed %.0f dB of an echo after %.0f ms\n", stereodecorr_version(),
         removed_db, delay_ms);
  return found && removed_db > 30 ? EXIT_SUCCESS : EXIT_FAILURE;
}
