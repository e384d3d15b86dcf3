#!/usr/bin/env bats
# What tools/test-windows.sh has installed, used as a program's author would.

load ../helpers

mingw=x86_64-w64-mingw32
examples=$BATS_TEST_DIRNAME/../../../examples

setup() {
  [[ -n ${STEREODECORR_WINDOWS-} ]] || skip "it needs tools/test-windows.sh"
  installed=$STEREODECORR_WINDOWS/installed
  dll=$installed/shared/bin/libstereodecorr-0.dll
  cd "$BATS_TEST_TMPDIR" || return
}

# build KIND PKG-CONFIG-OPTIONS COMPILER ARGUMENT...: makes program.exe.
build() {
  local flags
  # shellcheck disable=SC2086 # The options are several words.
  read -ra flags < <(PKG_CONFIG_LIBDIR=$installed/$1/lib/pkgconfig pkg-config $2 stereodecorr)
  "$mingw-$3-posix" -Wall -Wextra -pedantic -Werror "${@:4}" "${flags[@]}" -o program.exe
}

# Prints the names that a DLL or a program exports, as exported_names does.
exported_by() {
  "$mingw-objdump" -p "$1" | sed -nE '/^\[Ordinal\/Name Pointer\] Table/,/^$/s/^\t\[.*\] //p' |
    c++filt | sed 's/(.*//' | LC_ALL=C sort -u
}

imports_the_dll() {
  "$mingw-objdump" -p program.exe | grep -F "DLL Name: ${dll##*/}"
}

@test "windows: the DLL exports just what its headers declare" {
  diff <(exported_by "$dll") <(declared_names "$installed/shared/include")
}

@test "windows: the examples in C and C++ link the DLL, and run" {
  cp "$dll" .
  for example in gcc:c99:call_from_c.c g++:c++20:{core,canceller}_only.cpp; do
    IFS=: read -r compiler standard source <<<"$example"
    build shared "--cflags --libs" "$compiler" "-std=$standard" "$examples/$source"
    imports_the_dll
    wine program.exe
  done
}

@test "windows: a C program links the archive beside the DLL, and exports nothing" {
  build shared "--static --cflags --libs" gcc -static "$examples/call_from_c.c" \
    "-L$STEREODECORR_WINDOWS/libraries/lib"
  run ! imports_the_dll
  [[ -z $(exported_by program.exe) ]]
  WINEPATH='' wine program.exe
}

@test "windows: a static build has no DLL, and its plain flags link C and C++" {
  [[ -z $(find "$installed/static" -name '*.dll*') ]]
  for example in gcc:c99:call_from_c.c g++:c++20:core_only.cpp; do
    IFS=: read -r compiler standard source <<<"$example"
    build static "--cflags --libs" "$compiler" "-std=$standard" "$examples/$source" \
      "-L$STEREODECORR_WINDOWS/libraries/lib"
    wine program.exe
  done
}
