#!/usr/bin/env bash
# Runs the call example over a clean and a lossy network, and reports in TAP.
#
# usage: call_test.sh CALL-PROGRAM
set -uo pipefail

call=$(realpath -- "$1")
work=$(mktemp -d)
trap 'rm -rf -- "$work"' EXIT
cd -- "$work" || exit

for element in opusenc rtpjitterbuffer; do
  if ! gst-inspect-1.0 --exists $element; then
    echo "1..0 # SKIP GStreamer has no $element"
    exit
  fi
done

# The calls run in real time, so they run side by side. Each finds a port of its own.
for loss in 0 5; do
  { "$call" "loss-$loss" "$loss" 2>&1; echo "Status: $?"; } >"loss-$loss.log" &
done
wait

# check LOSS TITLE CONDITION: the condition is in awk, over the figures that the call printed.
number=0
check() {
  local log=loss-$1.log
  if awk -F ': ' '
      /^Status/ { succeeded = $2 == 0 }
      /^Packets/ { split($2, words, " "); lost_percent = 100 * words[3] / (words[1] + words[3]) }
      /stereodecorr says/ { reasons = reasons $2 "," }
      /without stereodecorr/ { without_db = $2 + 0 }
      /with stereodecorr/ { split($2, words, /[ (]+/); with_db = words[1]; seconds = words[3] }
      /at the microphone/ { microphone_db = $2 + 0 }
      /noise removed/ { lively_db = $2 + 0 }
      END { exit !(succeeded && '"$3"') }' \
    with_bytes="$(wc -c <"loss-$1/with-stereodecorr.wav")" \
    without_bytes="$(wc -c <"loss-$1/without-stereodecorr.wav")" "$log"; then
    echo "ok $((++number)) - $2"
  else
    echo "not ok $((++number)) - $2"
  fi
}

echo 1..7
sed 's/^/# /' loss-*.log
check 0 "the canceller works without the decorrelator" 'without_db > 15'
check 0 "the decorrelator gains 2 dB as the near talker cuts in" 'with_db >= without_db + 2'
check 0 "it waits for echo, and then teaches the room" 'reasons ~ /waiting for echo,learning/'
check 0 "both results are written in full" 'with_bytes >= 20 * 48000 * 4 && with_bytes == without_bytes'
check 0 "the voice gains 10 dB in the lively room" 'lively_db >= microphone_db + 10'
check 5 "the call outlasts 5% packet loss" 'lost_percent > 4.8 && seconds > 19.9 && seconds < 20.2'
check 5 "the decorrelator still gains 2 dB" 'with_db >= without_db + 2'
