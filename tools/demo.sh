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

# Here a file goes by its descriptor, because FFmpeg's and GStreamer's tools would parse a name.

# Decodes $input to floats in $decoded, with 2 to 64 channels at 8 to 384 kHz.
decode_file() {
  local codec rate channels reading=(-guess_layout_max 2) writing=()
  IFS=, read -r codec rate channels _ < <(ffprobe -v quiet -select_streams a:0 -of csv=p=0 \
    -show_entries stream=codec_name,sample_rate,channels /dev/fd/3 3<"$input") || true
  ((${channels:-0} > 0)) || die "$name: cannot decode audio: it has none, or is damaged"
  ((channels <= 64)) || die "$name: it has $channels channels, and stereodecorr takes 64 at most"
  ((channels > 1)) || writing+=(-filter:a 'pan=stereo|c0=c0|c1=c0')
  writing+=(-ar $((rate < 8000 ? 8000 : rate > 384000 ? 384000 : rate)) -codec:a pcm_f32le)

  # FFmpeg takes big-endian WAV for little-endian, and RF64 that was written to a pipe for empty.
  case $(head -c 4 <"$input" | tr -d '\0') in
    RIFX) reading+=(-codec:a "${codec/%le/be}") ;;
    RF64) (($(od -An -tu8 -j28 -N8 <"$input"))) || reading+=(-ignore_length 1) ;;
  esac
  ffmpeg -nostdin -v error "${reading[@]}" -i /dev/fd/3 -map 0:a:0 "${writing[@]}" \
    -bitexact -rf64 auto -f wav -y /dev/fd/4 3<"$input" 4>"$decoded" ||
    die "$name: cannot decode audio"
}

join_speech() {
  local words sources=()
  for words in /usr/share/sounds/alsa/{Front,Rear}_{Left,Center,Right}.wav; do
    sources+=(filesrc "location=$words" ! wavparse ! speech.)
  done
  gst-launch-1.0 -q "${sources[@]}" concat name=speech ! audioconvert \
    ! audio/x-raw,format=F32LE,channels=2 ! wavenc ! filesink location=/dev/fd/4 4>"$decoded"
}

# audio_bytes WAV-FILE: how much of it GStreamer would play.
audio_bytes() {
  gst-launch-1.0 -q filesrc location=/dev/fd/3 ! wavparse ! fdsink 3<"$1" 2>/dev/null | wc -c || true
}

# A new folder does not look for what is not installed yet. Meson would remember its absence, and
# tools/test.sh would have to start afresh.
build_plugin() {
  [[ -e $build/build.ninja ]] || configure "$build" -D{tools,tests,benchmarks}=disabled || return
  ninja -C "$build" gst/libgststereodecorr.so
}

build_call() {
  local parts=(-D{plugin,tools,examples}"=enabled")
  [[ -e $build/build.ninja ]] || parts+=(-D{tests,benchmarks}"=disabled")
  configure "$build" "${parts[@]}" || return
  ninja -C "$build" examples/call gst/libgststereodecorr.so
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
  [[ -e $build/examples/call ]] || echo "Building the call in $build"
  quietly build_call
  echo "Calling for 20 seconds. After 16 the far talker moves, and the near talker cuts in."
  exec "$build/examples/call" "$build/call"
fi

if (($# == 1)); then
  input=$1 name=${1@Q}
  [[ -e $input ]] || die "$name: no such file"
  [[ -f $input ]] || die "$name: not a regular file"
  [[ -r $input ]] || die "$name: not readable"
  [[ -s $input ]] || die "$name: the file is empty"
  install_packages core plugin pipelines decoder
  decode=decode_file
else
  name=/usr/share/sounds/alsa
  install_packages core plugin pipelines speech
  decode=join_speech
fi

[[ -e $build/gst/libgststereodecorr.so ]] || echo "Building the plugin in $build"
quietly build_plugin

# The result gets its name only once it is whole, so it may also be the input.
decoded=$result.$$.in partial=$result.$$
trap 'rm -f -- "$decoded" "$partial"' EXIT
"$decode"
expected=$(audio_bytes "$decoded")
((expected > 0)) || die "$name: cannot decode audio: it has no samples"
GST_PLUGIN_PATH=$build/gst gst-launch-1.0 -q --no-fault filesrc location=/dev/fd/3 ! wavparse \
  ! stereodecorr ! wavenc ! filesink location=/dev/fd/4 3<"$decoded" 4>"$partial" ||
  die "$name: cannot process it"
written=$(audio_bytes "$partial")
((written == expected)) || die "$name: only $written of its $expected bytes of audio were written"
mv -- "$partial" "$result"
echo "Wrote $result"
