#!/usr/bin/env bash
# Runs each fenced example of the pages, with a file for the loudspeakers and a test signal
# for the microphone, and reports in TAP. All start from one channel, so an example passes if it
# succeeds and leaves two channels that differ.
#
# usage: pipelines_test.sh SPEECH.wav PAGE...
set -uo pipefail

speech=$1 pages=("${@:2}")
python=/usr/bin/python3 # The one that python3-gi installs for.
work=$(mktemp -d)
trap 'rm -rf -- "$work"' EXIT
cp -- "$speech" "$work/input.wav"

# Succeeds if a UDP socket is bound to $port.
port_is_bound() {
  grep -qsE "^ *[0-9]+: [0-9A-F]+:$(printf %04X "$port") " /proc/net/udp /proc/net/udp6
}

while port=$((20000 + RANDOM % 10000)) && port_is_bound; do :; done

# Each example becomes a file named after its place on the page, its heading and its language.
loudspeakers='audioconvert ! audio/x-raw,format=S16LE ! wavenc ! filesink location=output.wav'
sed -e "s|autoaudiosink|$loudspeakers|" \
  -e 's|autoaudiosrc|audiotestsrc is-live=true num-buffers=40|' \
  -e 's|udpsrc|& num-buffers=40|' \
  -e "s|port=5004|port=$port|" -- "${pages[@]}" |
  work=$work awk '
    /^```$/ { file = "" }
    file { print >file }
    !file && /^#/ { heading = $0; gsub(/^#+ |\//, "", heading) }
    /^```./ { file = sprintf("%s/%02d %s.%s", ENVIRON["work"], ++count, heading, substr($0, 4)) }'
cd -- "$work" || exit

# The RTP sender runs as part of its receiver's test.
mv -- "$(grep -l udpsink -- [0-9]*)" sender.sh || exit

run_receiver() {
  timeout 30 bash -e "$1" &
  until port_is_bound || ! kill -0 $! 2>/dev/null; do sleep 0.1; done
  timeout 30 bash -e sender.sh
  wait $!
}

run_example() {
  local flags
  case $1 in
    *.sh) if grep -q udpsrc "$1"; then run_receiver "$1"; else timeout 30 bash -e "$1"; fi ;;
    *.python) timeout 30 "$python" "$1" ;;
    *.c)
      read -ra flags < <(pkg-config --cflags --libs gstreamer-1.0)
      cc -Wall -Werror "$1" "${flags[@]}" && timeout 30 ./a.out
      ;;
    *) echo "This test cannot run that language." && false ;;
  esac
}

# Prints what an example needs and this machine lacks.
missing_for() {
  local element
  if [[ $1 == *.python ]]; then
    "$python" -c 'import gi; gi.require_version("Gst", "1.0")' 2>/dev/null || echo python3-gi
  fi
  for element in opusdec rtpjitterbuffer wavenc; do
    if grep -q $element "$1"; then gst-inspect-1.0 --exists $element || echo $element; fi
  done
}

channels_differ() {
  [[ $(od -An -tu2 -j22 -N2 output.wav) -eq 2 ]] &&
    od -An -v -td2 -w4 -j44 output.wav | awk '$1 != $2 { ++differing } END { exit differing < 4800 }'
}

# check EXAMPLE [REMARK]
number=0
check() {
  local title="$((++number)) - ${1#* }${2:+, $2}" missing
  missing=$(missing_for "$1" | xargs)
  rm -f output.wav
  if [[ $missing ]]; then
    echo "ok $title # SKIP needs $missing"
  elif { run_example "$1" && channels_differ; } >log 2>&1; then
    echo "ok $title"
  else
    echo "not ok $title"
    sed 's/^/# /' "$1" log
  fi
}

examples=([0-9]*)
for example in "${examples[@]}"; do
  check "$example"
done

# convert FFMPEG-OPTION...
convert() {
  ffmpeg -nostdin -v error -i "$speech" "$@" -bitexact -y input.wav || exit
}

for rate in 7350 705600; do
  convert -ar $rate
  check [0-9]*"A file.sh" "at $rate Hz"
  check [0-9]*playbin.sh "at $rate Hz"
done
convert -codec:a pcm_s24le
check [0-9]*"A file.sh" "with data of an odd size"
echo "1..$number"
