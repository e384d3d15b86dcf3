#!/usr/bin/env bash
# Installs what is missing, builds the plugin in build/ and runs a recording through it.
set -euo pipefail
# shellcheck source=tools/common.sh
source "$(dirname -- "$0")/common.sh"

usage="usage: tools/demo.sh [FILE]    decorrelates FILE, or some speech, into build/decorrelated.wav"
build=$root/build
result=$build/decorrelated.wav

# Runs the pipeline and keeps its messages in $log. The files go by descriptor, because
# gst-launch-1.0 would parse their names.
decorrelate() {
  log=$(LC_ALL=C GST_PLUGIN_PATH=$build/gst gst-launch-1.0 "${source[@]}" \
    ! audioconvert ! audioresample ! 'audio/x-raw,format={S16LE,S24LE}' \
    ! stereodecorr ! wavenc ! filesink location=/dev/fd/4 3<"$input" 4>"$partial" 2>&1)
}

# The rarer decoders are a large download, so they come only when a file asks for one.
retry_with_more_decoders() {
  grep -qE 'Missing decoder.*\((audio|video)/' <<<"$log" && install_packages codecs && decorrelate
}

# Prints, in a few words, why the pipeline failed.
failure() {
  case $log in
    *"Missing decoder"*) grep -o -m1 'Missing decoder[^(]*' <<<"$log" ;;
    *"Delayed linking failed"*) echo "it has no audio track" ;;
    *) grep -m1 -E '^(ERROR|WARNING): ' <<<"$log" | sed -E 's/^[A-Z]+: (from element [^ ]+ )?//' ;;
  esac
}

if [[ ${1-} == -h || ${1-} == --help ]]; then
  echo "$usage"
  exit
fi
(($# <= 1)) || die "$usage"

if (($# == 1)); then
  input=$1 name=${1@Q}
  [[ -e $input ]] || die "$name: no such file"
  [[ -f $input ]] || die "$name: not a regular file"
  [[ -r $input ]] || die "$name: not readable"
  [[ -s $input ]] || die "$name: the file is empty"
  install_packages core plugin pipelines
  source=(filesrc location=/dev/fd/3 ! decodebin caps=audio/x-raw expose-all-streams=false)
else
  input=/dev/null name="the speech in /usr/share/sounds/alsa"
  install_packages core plugin pipelines speech
  source=()
  for words in /usr/share/sounds/alsa/{Front,Rear}_{Left,Center,Right}.wav; do
    source+=(filesrc "location=$words" ! wavparse ! speech.)
  done
  source+=(concat name=speech)
fi

[[ -e $build/gst/libgststereodecorr.so ]] || echo "Building the plugin in $build"
if ! log=$({ [[ -e $build/build.ninja ]] || configure "$build"; } 2>&1 &&
  ninja -C "$build" gst/libgststereodecorr.so 2>&1); then
  echo "$log" >&2
  die "the build failed"
fi

# The result gets its name only once it is whole, so it may also be the input.
partial=$result.$$
trap 'rm -f -- "$partial"' EXIT
decorrelate || retry_with_more_decoders || die "$name: cannot decode audio: $(failure)"
mv -- "$partial" "$result"
echo "Wrote $result"
