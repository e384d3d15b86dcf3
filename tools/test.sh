#!/usr/bin/env bash
# Installs what is missing, builds everything in build/ and runs the tests.
set -euo pipefail
# shellcheck source=tools/common.sh
source "$(dirname -- "$0")/common.sh"

if [[ ${1-} == -h || ${1-} == --help ]]; then
  echo "usage: tools/test.sh [MESON-TEST-OPTION...]    the quick tests: tools/test.sh --no-suite live"
  exit
fi

# `meson test` alone would not build the benchmark, or the examples that no test runs.
if ! (configure_everything "$root/build" && meson compile -C "$root/build"); then
  echo "0 passed, 1 failed"
  exit 1
fi
run_tests "$root/build" "$@"
