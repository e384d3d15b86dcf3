#!/usr/bin/env bats
# As a Meson subproject of parent/, fetched from a git URL.

load helpers

setup_file() {
  cd "$BATS_FILE_TMPDIR" || return
  cp "$BATS_TEST_DIRNAME"/{parent/*,../../examples/*_only.cpp} .
  mkdir subprojects
  cat >subprojects/stereodecorr.wrap <<END
[wrap-git]
url = file://$REPOSITORY
revision = HEAD

[provide]
dependency_names = stereodecorr, gststereodecorr
END
  meson setup build --force-fallback-for stereodecorr -Doptimization=0 # It compiles faster.
}

@test "subproject: a program uses the core" {
  meson test -C "$BATS_FILE_TMPDIR/build" --print-errorlogs core canceller
}

@test "subproject: a program registers the plugin statically" {
  meson test -C "$BATS_FILE_TMPDIR/build" --print-errorlogs static-plugin
}

@test "subproject: the parent gains no programs or tests" {
  run -0 jq -c '[.[] | select(.type == "executable") | .name] | sort' \
    "$BATS_FILE_TMPDIR/build/meson-info/intro-targets.json"
  [[ $output == '["canceller-only","core-only","static-plugin"]' ]]
}
