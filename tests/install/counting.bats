#!/usr/bin/env bats
# The closing line of tools/test.sh, on small projects whose tests end in every way.

load helpers

# counts MESON-CODE STATUS CLOSING-LINE
counts() {
  cd "$BATS_TEST_TMPDIR" || return
  printf "project('sample', 'cpp')\n%s\n" "$1" >meson.build
  meson setup build
  # shellcheck source=tools/common.sh
  source "$REPOSITORY/tools/common.sh"
  run run_tests build
  (((status != 0) == $2))
  [[ ${output##*$'\n'} == "$3" ]]
}

# gtest_counts C++-CODE STATUS CLOSING-LINE
gtest_counts() {
  printf '#include <gtest/gtest.h>\n%s\n' "$1" >"$BATS_TEST_TMPDIR/t.cpp"
  counts "test('t', executable('t', 't.cpp', dependencies: dependency('gtest_main')))" "${@:2}"
}

@test "counting: GoogleTest's cases count singly, and skipped ones not at all" {
  gtest_counts 'TEST(T, A) {} TEST(T, B) {} TEST(T, C) { GTEST_SKIP(); }' 0 "2 passed, 0 failed"
}

@test "counting: a failed case and a crash both fail" {
  gtest_counts 'TEST(T, A) {} TEST(T, B) { FAIL(); } TEST(T, C) { abort(); }' 1 "1 passed, 2 failed"
}

@test "counting: a program that crashes after its last case fails" {
  gtest_counts 'TEST(T, A) { atexit(abort); }' 1 "1 passed, 1 failed"
}

@test "counting: a program that does not build fails" {
  gtest_counts '#error' 1 "0 passed, 1 failed"
}

@test "counting: TAP cases count singly, and any other program once" {
  counts "test('tap', find_program('printf'), protocol: 'tap',
               args: '1..3%sok 1%snot ok 2%sok 3 # SKIP%s'.replace('%s', '\\n'))
          test('good', find_program('true'))
          test('bad', find_program('false'))" 1 "2 passed, 2 failed"
}

@test "counting: a run with no tests fails" {
  counts "" 1 "0 passed, 1 failed"
}
