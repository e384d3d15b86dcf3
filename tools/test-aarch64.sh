#!/usr/bin/env bash
# Cross-builds the core for aarch64 in build-aarch64/ and runs its tests under qemu-user.
# Arguments go to `meson test`.
set -euo pipefail
# shellcheck source=tools/common.sh
source "$(dirname -- "$0")/common.sh"
# shellcheck source=tools/libraries.sh
source "$root/tools/libraries.sh"

out=$root/build-aarch64
libraries=$out/libraries

install_packages cross
unpack_packages "$libraries" arm64 cross-libraries
printf "[constants]\nlibraries = '%s'\n" "$libraries" >"$out/libraries.ini"
configure "$out/build" --cross-file "$out/libraries.ini" --cross-file "$root/tools/aarch64.ini" \
  -Dtests=enabled -D{plugin,tools,examples,benchmarks}=disabled

# The canceller is some 200 times slower with emulated NEON than on the host, and 600 with SVE.
export QEMU_CPU=${QEMU_CPU:-cortex-a72}
export GTEST_FILTER=${GTEST_FILTER:-$(without_long_cases)}
export STEREODECORR_SCHEDULES=${STEREODECORR_SCHEDULES:-1}
run_tests "$out/build" --timeout-multiplier 30 "$@"
