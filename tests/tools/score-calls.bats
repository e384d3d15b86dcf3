#!/usr/bin/env bats
# tools/score-calls.sh, on calls that are made here. A mock stands in for ONNX Runtime.

bats_require_minimum_version 1.5.0

setup() {
  score=$BATS_TEST_DIRNAME/../../tools/score-calls.sh
  cd "$BATS_TEST_TMPDIR" || return
  mkdir calls runtime
  /usr/bin/python3 -B "$BATS_TEST_DIRNAME/make_calls.py" calls
  echo 'raise ImportError' >runtime/onnxruntime.py
  export PYTHONPATH=$PWD/runtime
}

@test "without ONNX Runtime it says so, and every row has its intelligibility" {
  run -0 --separate-stderr "$score" calls
  # shellcheck disable=SC2154 # run sets it.
  [[ $stderr == *"ONNX Runtime is missing"* && $stderr == *"calls/aecmos.onnx is missing"* ]]
  awk -F'|' 'NR > 2 && $3 == " – " && $7 > 0 && $7 <= 100 { rows++ }
    NR == 3 { ours = $7 } /webrtcdsp/ { theirs = $7 }
    END { exit !(rows == 7 && ours > 80 && ours > theirs) }' <<<"$output"
  # The page's table has the same rows and columns.
  grep -qxF -- "${lines[0]}" "$BATS_TEST_DIRNAME/../../docs/echo-results.md"
  for line in "${lines[@]:2}"; do
    grep -qF -- "${line%% | *} |" "$BATS_TEST_DIRNAME/../../docs/echo-results.md"
  done
}

@test "the model gets each call's sounds and its scenario" {
  cp "$BATS_TEST_DIRNAME/mock_runtime.py" runtime/onnxruntime.py
  touch calls/aecmos.onnx
  run -0 --separate-stderr "$score" calls --row default --json
  jq --exit-status '.default | map_values(add) |
    .["Far end: no echo"] > 0.1 and .["Double talk: voice"] == 3 and .["Near end: voice"] == 2' <<<"$output"
}

@test "a missing clone, a lone side and an empty folder are named" {
  run -1 "$score" new --clones calls
  [[ $output == *"no clone of github.com/"* && ! -e new ]]
  run -1 "$score" runtime
  [[ $output == *"runtime holds no calls"* ]]
  rm calls/*doubletalk_lpb.wav
  run -1 "$score" calls
  [[ $output == *"doubletalk_lpb.wav: it is missing"* && $output != *Traceback* ]]
}
