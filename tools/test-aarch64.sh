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
run_tests "$out/build" --timeout-multiplier 30 "$@"
