#!/usr/bin/env bats
# From a `meson dist` archive, with the tool, and with static libraries beside the shared ones.

load helpers

setup_file() {
  export PREFIX=$BATS_FILE_TMPDIR/prefix
  cd "$BATS_FILE_TMPDIR" || return
  git clone "$REPOSITORY" clone
  meson setup clone/build clone
  meson dist -C clone/build --no-tests
  mkdir source
  tar -C source --strip-components 1 -xf clone/build/meson-dist/stereodecorr-*.tar.xz
  rm -rf clone
  install_and_delete source -Dtools=enabled -Ddefault_library=both -D{examples,benchmarks}=disabled
  export PKG_CONFIG_PATH=$PREFIX/lib/pkgconfig
}

@test "archive: the element runs" {
  GST_PLUGIN_PATH=$PREFIX/lib/gstreamer-1.0 element_runs_from "$PREFIX/lib/gstreamer-1.0"
}

@test "archive: a program builds against the core and runs" {
  LD_LIBRARY_PATH=$PREFIX/lib core_example_builds_and_runs
}

@test "archive: the tool runs with no library path" {
  speech=/usr/share/sounds/alsa/Front_Center.wav
  run -0 "$PREFIX/bin/stereodecorr-eval" peaq "$speech" "$speech"
  [[ $output == *"Objective Difference Grade: "* ]]
}

@test "archive: a C program links the installed static plugin and registers it" {
  builds_and_runs cc "$BATS_TEST_DIRNAME/parent/static_plugin.c" gststereodecorr
}

@test "archive: the licence is installed, and credits that name each source of the training corpus" {
  cd "$PREFIX/share/doc/stereodecorr"
  cmp "$REPOSITORY/LICENSE" LICENSE
  corpus=$REPOSITORY/tools/train/corpus.py
  mapfile -t sources < <(sed -nE 's/^ *Source\("([^"]+)", "(\w+)".*/\1 (\2)/p' "$corpus")
  ((${#sources[@]} > 0 && ${#sources[@]} == $(grep -c 'Source(' "$corpus")))
  for source in "${sources[@]}"; do
    grep -F "$source" CREDITS.md
  done
}
