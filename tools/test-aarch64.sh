#!/usr/bin/env bash
# Cross-builds the core for aarch64 in build-aarch64/ and runs its tests under qemu-user.
# Arguments go to `meson test`.
set -euo pipefail
# shellcheck source=tools/common.sh
source "$(dirname -- "$0")/common.sh"

out=$root/build-aarch64
libraries=$out/libraries

# Unpacks the arm64 libraries into $libraries. APT runs on a state of its own, so the system gains
# no second architecture and its own libraries keep their versions.
unpack_libraries() (
  local state=$out/apt packages package
  local apt=(apt-get -q -o APT::Architecture=arm64 -o APT::Architectures=arm64
    -o "Dir::State=$state" -o Dir::State::status=/dev/null -o "Dir::Cache=$state"
    -o "APT::Sandbox::User=$(id -un)")
  rm -rf -- "$state"
  mkdir -p -- "$state/lists/partial"
  cd -- "$state"
  mapfile -t packages < <(packages_in cross-libraries)
  "${apt[@]}" update || true
  "${apt[@]}" download "${packages[@]}"
  for package in ./*.deb; do
    dpkg-deb --extract "$package" unpacked
  done
  mv unpacked "$libraries"
  rm -rf -- "$state"
)

install_packages cross
[[ -d $libraries ]] || unpack_libraries
printf "[constants]\nlibraries = '%s'\n" "$libraries" >"$out/libraries.ini"
configure "$out/build" --cross-file "$out/libraries.ini" --cross-file "$root/tools/aarch64.ini" \
  -Dtests=enabled -D{plugin,tools,examples,benchmarks}=disabled
run_tests "$out/build" --timeout-multiplier 30 "$@"
