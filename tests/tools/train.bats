#!/usr/bin/env bats
# A few steps of training, on Debian's recordings.

bats_require_minimum_version 1.5.0

setup() {
  root=$BATS_TEST_DIRNAME/../..
  train=$root/tools/train.sh
  cd "$BATS_TEST_TMPDIR" || return
  local samples=/usr/share/sonic-pi/samples
  mkdir -p sounds/{speech/alsa,singing,music,noise,strokes,responses/{rooms,loudspeakers}}
  cp /usr/share/sounds/alsa/{Front,Rear}_*.wav sounds/speech/alsa
  cp $samples/guit_harmonics.flac sounds/music
  cp $samples/ambi_choir.flac sounds/singing
  cp $samples/elec_twip.flac sounds/strokes
  cp $samples/vinyl_hiss.flac sounds/noise
  cp $samples/drum_snare_soft.flac sounds/responses/rooms
  cp $samples/elec_tick.flac sounds/responses/loudspeakers
}

# train_into NAME [OPTION...]
train_into() {
  "$train" sounds "$1" --scenes 4 "${@:2}"
}

count_numbers() {
  tail -n +2 "$1" | tr -cd , | wc -c
}

@test "training lowers the error, and writes as many numbers as the product has, beside its own" {
  cat "$root"/{lib/canceller/suppressor/weights,tests/core/canceller/network_trace}.inc >shipped
  run -0 --separate-stderr train_into new --scenes 40 --steps 80 --rate 0.01
  awk '{ error[NR] = $9 + $11 } END { exit !(NR == 10 && error[NR] < 0.95 * error[1]) }' <<<"$output"
  (($(count_numbers new/weights.inc) == $(count_numbers "$root/lib/canceller/suppressor/weights.inc")))
  (($(count_numbers new/network_trace.inc) == $(count_numbers "$root/tests/core/canceller/network_trace.inc")))
  cat "$root"/{lib/canceller/suppressor/weights,tests/core/canceller/network_trace}.inc | cmp - shipped
}

@test "the seed decides the weights" {
  train_into first --steps 2
  train_into again --steps 2
  train_into other --steps 2 --seed 2
  cmp {first,again}/weights.inc
  run -1 cmp {first,other}/weights.inc
  train_into same --steps 1 --rate 0 --seed 2 --start first/weights.inc
  cmp {first,same}/weights.inc
}

@test "the backward pass gives the slope of the forward pass" {
  "$train" --help
  PYTHONPATH=$root/tools/train /usr/bin/python3 -B "$BATS_TEST_DIRNAME/gradient_test.py" \
    "$root/build/tools/train/libtrain-engine.so"
}

@test "a missing clone is named, and no corpus is begun" {
  run -1 "$root/tools/gather-corpus.sh" sounds corpus
  [[ $output == *"no clone of github.com/omnilingo/"* && ! -e corpus ]]
}

@test "a folder without sound, a damaged file and foreign weights are named" {
  echo 'constexpr float kPlaces[] = {1,2,};' >few.inc
  run -1 train_into new --start few.inc
  [[ $output == *"few.inc has 2 weights for Places"* ]]
  echo text >sounds/music/broken.wav
  run -1 train_into new
  [[ $output == *"broken.wav"* && $output != *Traceback* ]]
  rm sounds/music/*
  run -1 train_into new
  [[ $output == *"no WAV or FLAC file in sounds/music"* && ! -e new/weights.inc ]]
}
