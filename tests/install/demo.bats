#!/usr/bin/env bats
# tools/demo.sh in a fresh clone, on good files and bad.

load helpers

setup_file() {
  export CLONE="$BATS_FILE_TMPDIR/a clone"
  git clone "$REPOSITORY" "$CLONE"
  "$CLONE/tools/demo.sh"
  mv "$CLONE/build/decorrelated.wav" "$BATS_FILE_TMPDIR/speech.wav"
}

setup() {
  demo=$CLONE/tools/demo.sh result=$CLONE/build/decorrelated.wav
  rm -f "$result"
  cd "$BATS_TEST_TMPDIR" || return
}

# noise FILE CAPS ENCODER...
noise() {
  gst-launch-1.0 -q --no-fault audiotestsrc wave=pink-noise num-buffers=20 ! "audio/x-raw,$2" ! audioconvert \
    ! "${@:3}" ! filesink location=/dev/fd/3 3>"$1"
}

# plain_wav FILE CHANNELS [BYTES FRAMES]: 16 bits and 4,096 frames at 48 kHz, with no channel mask.
plain_wav() {
  le() { for ((i = 0; i < $1; ++i)); do printf %b "\\x$(printf %02x $(($2 >> 8 * i & 255)))"; done; }
  local frame=$(($2 * ${3:-2}))
  local size=$((${4:-4096} * frame))
  {
    printf RIFF && le 4 $((36 + size + size % 2)) && printf 'WAVEfmt ' && le 4 16
    le 2 1 && le 2 "$2" && le 4 48000 && le 4 $((48000 * frame)) && le 2 $frame && le 2 $((8 * ${3:-2}))
    printf data && le 4 $size && head -c $((size + size % 2)) <(seq 999999)
  } >"$1"
}

# measure FILE: prints its frames, and its first channel's RMS level in dB.
measure() {
  ffmpeg -nostdin -i "$1" -af astats -f null - 2>&1 |
    awk -F ': ' '/RMS level dB/ && !level { level = $2 } /Number of samples/ { print $2, level }'
}

# is_like FILE: the result is as long, and within 1 dB as loud.
is_like() {
  echo "$(measure "$1") $(measure "$result")" |
    awk '{ print; exit !(NF == 4 && $1 == $3 && ($2 - $4) ^ 2 < 1) }'
}

# is_wav FILE CHANNELS RATE: it has that shape, and GStreamer can play it.
is_wav() {
  (($(od -An -tu2 -j22 -N2 "$1") == $2 && $(od -An -tu4 -j24 -N4 "$1") == $3))
  (($(wc -c <"$1") > 10000))
  gst-launch-1.0 -q --no-fault filesrc location=/dev/fd/3 ! wavparse ! fakesink 3<"$1"
}

# refuses FILE CAUSE: one line gives the name and the cause, and no result is left.
refuses() {
  run -1 "$demo" "$1"
  [[ $output == "demo.sh: '$1': "*"$2"* && $output != *": " && $output != *$'\n'* ]]
  run ! compgen -G "$result*"
}

@test "demo: without a file it turns mono speech into stereo" {
  is_wav "$BATS_FILE_TMPDIR/speech.wav" 2 48000
}

@test "demo: it keeps all of a WAV file whose size is odd" {
  plain_wav input.wav 1 3 4097
  "$demo" input.wav
  is_like input.wav
}

@test "demo: it keeps the length and level of Wave64, CAF, M4A and piped files" {
  ffmpeg -nostdin -v error -i /usr/share/sounds/alsa/Front_Center.wav -t 1 speech.wav
  for format in '-c:a pcm_f32le -f w64 -y input' '-f caf -y input' '-c:a alac -f ipod -y input' \
    '-f wav -' '-rf64 always -f wav -' '-f caf -'; do
    read -ra words <<<"$format"
    ffmpeg -nostdin -v error -i speech.wav "${words[@]}" >input
    "$demo" input
    is_like speech.wav
  done
}

@test "demo: it reads big-endian WAV" {
  ffmpeg -nostdin -v error -i /usr/share/sounds/alsa/Front_Center.wav -t 1 -f s16be samples -t 1 little.wav
  printf 'RIFX\0\1\x77\x24WAVEfmt \0\0\0\x10\0\1\0\1\0\0\xbb\x80\0\1\x77\0\0\2\0\x10data\0\1\x77\0' |
    cat - samples >big.wav
  "$demo" big.wav
  is_like little.wav
}

@test "demo: a result that is cut short is an error, and the earlier one stays" {
  # A GStreamer that loses the end of what it decorrelates, and says nothing.
  mkdir bin
  cat >bin/gst-launch-1.0 <<EOF
#!/bin/bash
$(command -v gst-launch-1.0) "\$@" || exit
[[ \$* != *stereodecorr* ]] || truncate --size=-800 /dev/fd/4
EOF
  chmod +x bin/gst-launch-1.0
  echo earlier >"$result"
  run -1 env "PATH=$PWD/bin:$PATH" "$demo"
  [[ $output == *"bytes of audio were written" && $(cat "$result"*) == earlier ]]
}

@test "demo: it decodes FLAC, Vorbis, Opus and MP3, whatever their names say" {
  for encoder in flacenc 'vorbisenc ! oggmux' 'opusenc ! webmmux' lamemp3enc; do
    read -ra words <<<"$encoder"
    noise input.txt rate=48000,channels=2 "${words[@]}"
    "$demo" input.txt
    is_wav "$result" 2 48000
  done
}

@test "demo: it takes any file name" {
  for name in $'a "b" \'c\' ! d=e, $f \\ %20 #?\n\xff\xc3\xa9.wav' -x.wav "$(printf '%0255d' 0)"; do
    noise "$name" rate=44100,channels=1 wavenc
    "$demo" "$name"
    is_wav "$result" 2 44100
  done
}

@test "demo: it keeps surround channels, positioned or not" {
  noise input.wav 'rate=48000,channels=6,channel-mask=(bitmask)0x3f' wavenc
  "$demo" input.wav
  is_wav "$result" 6 48000
  for channels in 3 64; do
    plain_wav input.wav $channels
    "$demo" input.wav
    is_wav "$result" $channels 48000
  done
  rm "$result"
  plain_wav input.wav 65
  refuses input.wav "64 at most"
}

@test "demo: it resamples a rate that the element refuses" {
  noise input.wav rate=4000,channels=2 wavenc
  "$demo" input.wav
  is_wav "$result" 2 8000
  noise input.wav rate=768000,channels=2 wavenc
  "$demo" input.wav
  is_wav "$result" 2 384000
}

@test "demo: it takes the audio of a video" {
  gst-launch-1.0 -q --no-fault videotestsrc num-buffers=5 ! theoraenc ! matroskamux name=mux \
    ! filesink location=input.mkv audiotestsrc num-buffers=20 ! audioconvert ! vorbisenc ! mux.
  "$demo" input.mkv
  is_wav "$result" 2 44100
}

@test "demo: it takes its own result as input" {
  cp "$BATS_FILE_TMPDIR/speech.wav" "$result"
  "$demo" "$result"
  (($(wc -c <"$result") == $(wc -c <"$BATS_FILE_TMPDIR/speech.wav")))
}

@test "demo: --call writes what the far end hears, which the decorrelator improves" {
  # With CI's own flags, ccache already has the objects.
  meson configure "$CLONE/build" -Dwerror=true
  rm -f "$CLONE/build/gst/libgststereodecorr.so"
  run -0 "$demo" --call
  meson devenv -C "$CLONE/build" gst-inspect-1.0 stereoechocancel
  is_wav "$CLONE/build/call/lively-room.wav" 1 48000
  is_wav "$CLONE/build/call/with-stereodecorr.wav" 1 48000
  is_wav "$CLONE/build/call/without-stereodecorr.wav" 1 48000
  awk -F ': ' '/without stereodecorr/ { without = $2 + 0 } /with stereodecorr/ { with = $2 + 0 }
    END { exit !(without > 0 && with > without) }' <<<"$output"
}

@test "demo: the tests' set-up afterwards keeps all that the call has compiled" {
  [[ -e $CLONE/build/examples/call ]] || "$demo" --call
  bash -c 'source "$1/tools/common.sh" && configure_everything "$1/build"' - "$CLONE"
  run -0 ninja -C "$CLONE/build" examples/call gst/libgststereodecorr.so
  [[ $output != *Compiling* ]]
}

@test "demo: a missing file, a folder and an empty file get one line each" {
  refuses missing.wav "no such file"
  refuses . "not a regular file"
  touch empty.wav
  refuses empty.wav "empty"
}

@test "demo: text, a cut header and a silent film get one line each" {
  cp "$CLONE/LICENSE" text.wav
  refuses text.wav "cannot decode audio: "
  head -c 30 "$BATS_FILE_TMPDIR/speech.wav" >cut.wav
  refuses cut.wav "cannot decode audio: "
  plain_wav no-frames.wav 2 2 0
  refuses no-frames.wav "cannot decode audio: "
  gst-launch-1.0 -q --no-fault videotestsrc num-buffers=5 ! theoraenc ! oggmux ! filesink location=film.ogg
  refuses film.ogg "cannot decode audio: "
}
