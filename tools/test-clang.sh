#!/usr/bin/env bash
# Builds the library and the plugin with Clang and libc++ in build-clang/, with warnings as errors,
# and runs their tests. Arguments go to `meson test`.
set -euo pipefail
# shellcheck source=tools/common.sh
source "$(dirname -- "$0")/common.sh"
# shellcheck source=tools/libraries.sh
source "$root/tools/libraries.sh"

out=$root/build-clang

install_packages core plugin pipelines speech tests clang
# Installing libc++ would remove libunwind-dev, which GStreamer's pkg-config files require.
unpack_packages "$out/libc++" "$(dpkg --print-architecture)" clang-libraries
llvm=$out/libc++/usr/lib/llvm-16
compile="-nostdinc++ -isystem $llvm/include/c++/v1"
link="-stdlib=libc++ -L$llvm/lib -Wl,--disable-new-dtags,-rpath,$llvm/lib"

# Debian's own builds of these are for libstdc++.
build_packages "$out/libraries" clang-sources \
  -DCMAKE_{C_COMPILER=clang-16,CXX_COMPILER=clang++-16} \
  "-DCMAKE_CXX_FLAGS=$compile" "-DCMAKE_EXE_LINKER_FLAGS=$link"

CC=clang-16 CXX=clang++-16 configure "$out/build" --pkg-config-path "$out/libraries/lib/pkgconfig" \
  "-Dcpp_args=$compile -isystem $out/libraries/include" \
  "-Dcpp_link_args=$link -L$out/libraries/lib" \
  -Dwerror=true -Dtests=enabled -D{pipewire,tools,examples,benchmarks}=disabled
run_tests "$out/build" --suite core --suite check "$@"
