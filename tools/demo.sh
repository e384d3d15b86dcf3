#!/usr/bin/env bash
# Installs what is missing, builds the plugin in build/ and runs a recording or a call
# through it.
set -euo pipefail
# shellcheck source=tools/common.sh
source "$(dirname -- "$0")/common.sh"

usage="usage: tools/demo.sh [FILE]    decorrelates FILE, or some speech, into build/decorrelated.wav
       tools/demo.sh --call    cancels a call's echo with and without that, into build/call/"
build=$root/build
result=$build/decorrelated.wav
convert=(audioconvert ! audioresample ! 'audio/x-raw,format={S16LE,S24LE}')

# The input is on descriptor 3 and the output on 4, because GStreamer's tools would parse a name.
discover() {
  LC_ALL=C gst-discoverer-1.0 --timeout 60 file:///dev/fd/3 3<"$input" 2>/dev/null || true
}

decoded_caps() {
  gst-launch-1.0 --no-fault --verbose "${source[@]}" ! fakesink num-buffers=1 3<"$input" 2>&1 |
    grep 'fakesink0.*caps = '
}

# Sets $source to the elements that bring $input into a format that stereodecorr takes.
plan_decoding() {
  local facts channels rate channel cause
  facts=$(discover)
  # The rarer decoders are a large download, so they come only when a file asks for one.
  if [[ $facts == *"|decoder-audio/"* || ($facts == *"|decoder-video/"* && $facts != *Channels:*) ]]; then
    install_packages codecs
    facts=$(discover)
  fi
  if ! channels=$(grep -m1 -oP 'Channels: \K[1-9][0-9]*' <<<"$facts"); then
    cause=$(sed -nE '/^An error/ { n; s/^ //p; q }; s/^ \(.*\|(.*)\|.*/GStreamer has no \1/p' <<<"$facts")
    die "$name: cannot decode audio: $(head -n 1 <<<"${cause:-it has no audio track}")"
  fi

  source=(filesrc location=/dev/fd/3 ! decodebin ! audio/x-raw)
  if ((channels > 2)) && [[ $(decoded_caps) != *channel-mask* ]]; then
    # wavparse may leave out the channel mask, without which the converters refuse surround.
    source+=(! capssetter 'caps=audio/x-raw,channel-mask=(bitmask)0')
  fi
  if ((channels < 64)); then
    source+=(! "${convert[@]}")
    return
  fi

  # GStreamer 1.22's converters crash on this many channels, so each is converted on its own.
  ((channels == 64)) || echo "Taking the first 64 of $channels channels" >&2
  rate=$(grep -m1 -oP 'Sample rate: \K[0-9]+' <<<"$facts")
  rate=$((rate < 8000 ? 8000 : rate > 384000 ? 384000 : rate))
  source+=(! deinterleave name=split)
  for channel in {0..63}; do
    source+=("split.src_$channel" ! queue ! audioconvert ! audioresample
      ! "audio/x-raw,format=S16LE,channels=1,rate=$rate" ! "join.sink_$channel")
  done
  source+=(interleave name=join channel-positions-from-input=false)
}

plan_speech() {
  local words
  source=()
  for words in /usr/share/sounds/alsa/{Front,Rear}_{Left,Center,Right}.wav; do
    source+=(filesrc "location=$words" ! wavparse ! speech.)
  done
  source+=(concat name=speech ! "${convert[@]}")
}

build_plugin() {
  [[ -e $build/build.ninja ]] || configure "$build" || return
  ninja -C "$build" gst/libgststereodecorr.so
}

build_call() {
  configure "$build" -D{plugin,tools,examples}=enabled || return
  ninja -C "$build" tests/examples/call
}

# quietly BUILD-FUNCTION: shows its output only if it fails.
quietly() {
  local log
  if ! log=$("$1" 2>&1); then
    echo "$log" >&2
    die "the build failed"
  fi
}

if [[ ${1-} == -h || ${1-} == --help ]]; then
  echo "$usage"
  exit
fi
(($# <= 1)) || die "$usage"

if [[ ${1-} == --call ]]; then
  install_packages core plugin tools pipelines speech call
  [[ -e $build/tests/examples/call ]] || echo "Building the call in $build"
  quietly build_call
  echo "Calling for 20 seconds. After 16 the far talker moves, and the near talker cuts in."
  exec "$build/tests/examples/call" "$build/call"
fi

if (($# == 1)); then
  input=$1 name=${1@Q}
  [[ -e $input ]] || die "$name: no such file"
  [[ -f $input ]] || die "$name: not a regular file"
  [[ -r $input ]] || die "$name: not readable"
  [[ -s $input ]] || die "$name: the file is empty"
  install_packages core plugin pipelines discoverer
  plan_decoding
else
  input=/dev/null name=/usr/share/sounds/alsa
  install_packages core plugin pipelines speech
  plan_speech
fi

[[ -e $build/gst/libgststereodecorr.so ]] || echo "Building the plugin in $build"
quietly build_plugin

# The result gets its name only once it is whole, so it may also be the input.
partial=$result.$$
trap 'rm -f -- "$partial"' EXIT
if ! log=$(GST_PLUGIN_PATH=$build/gst LC_ALL=C gst-launch-1.0 --no-fault "${source[@]}" \
  ! stereodecorr ! wavenc ! filesink location=/dev/fd/4 3<"$input" 4>"$partial" 2>&1); then
  cause=$(sed -nE '/^(ERROR|WARNING: erroneous pipeline): / { s/^[^ ]+ (from element [^ ]+ )?//p; q }' <<<"$log")
  die "$name: cannot process it: ${cause:-gst-launch-1.0 crashed}"
fi
mv -- "$partial" "$result"
echo "Wrote $result"
