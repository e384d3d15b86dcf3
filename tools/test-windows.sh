#!/usr/bin/env bash
# Cross-builds the core for Windows in build-windows/, with warnings as errors. Under Wine it runs
# the core's tests and its examples, and tries what is installed. Arguments go to `meson test`.
set -euo pipefail
# shellcheck source=tools/common.sh
source "$(dirname -- "$0")/common.sh"
# shellcheck source=tools/libraries.sh
source "$root/tools/libraries.sh"

out=$root/build-windows
mingw=x86_64-w64-mingw32

install_packages windows
build_packages "$out/libraries" windows-sources -DCMAKE_SYSTEM_NAME=Windows \
  "-DCMAKE_C_COMPILER=$mingw-gcc-posix" "-DCMAKE_CXX_COMPILER=$mingw-g++-posix"

# A Windows of its own, which offers to download neither .NET nor a browser.
export WINEPREFIX=$out/wine WINEDEBUG=-all WINEDLLOVERRIDES='mscoree,mshtml,winemenubuilder.exe='
# Where the compiler keeps the DLLs of its runtime.
WINEPATH="$(dirname -- "$("$mingw-g++-posix" -print-file-name=libstdc++-6.dll)");/usr/$mingw/lib"
export WINEPATH
wineboot --init

printf "[constants]\nlibraries = '%s'\n" "$out/libraries" >"$out/libraries.ini"
rm -rf -- "$out/installed"
for kind in static shared; do
  configure "$out/build" --cross-file "$out/libraries.ini" --cross-file "$root/tools/windows.ini" \
    -Dwerror=true -Dtests=enabled -D{plugin,pipewire,tools,benchmarks}=disabled \
    "-Ddefault_library=$kind" --prefix "$out/installed/$kind"
  meson install -C "$out/build" --quiet
done
STEREODECORR_WINDOWS=$out run_tests "$out/build" --timeout-multiplier 5 "$@"
