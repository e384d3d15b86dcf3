#!/usr/bin/env bats
# From a git URL, with tests and tools off, where Meson can find only the plugin's dependencies.

load helpers

# Copies the pkg-config files of these packages, and of all that they require, into $only.
allow() {
  local package required
  for package; do
    [[ ! -e $only/$package.pc ]] || continue
    cp "$(pkg-config --path "$package")" "$only/$package.pc"
    mapfile -t required < <(
      pkg-config --print-requires --print-requires-private "$package" | cut -d ' ' -f 1)
    allow "${required[@]}"
  done
}

setup_file() {
  export PREFIX=$BATS_FILE_TMPDIR/prefix
  only=$BATS_FILE_TMPDIR/pkgconfig
  mkdir "$only"
  allow gstreamer-audio-1.0 libhwy
  git clone "file://$REPOSITORY" "$BATS_FILE_TMPDIR/source"
  PKG_CONFIG_LIBDIR=$only CMAKE=false install_and_delete "$BATS_FILE_TMPDIR/source" \
    -Dtools=disabled '-Dpackage-name=A "quoted"\tested package' \
    -Dpackage-origin=https://example.invalid/audio
}

follow_the_hints() {
  eval "$(grep -o 'export [A-Z_]*="[^"]*"' "$PREFIX.log")"
}

@test "git: the install holds the plugin, the versioned library, its headers and its .pc file" {
  cd "$PREFIX"
  diff <(find . ! -type d | sed 's/\.so\.0\..*/.so.VERSION/' | LC_ALL=C sort) - <<'END'
./include/stereodecorr.h
./include/stereodecorr_c.h
./include/stereodecorr_call.h
./include/stereodecorr_canceller.h
./include/stereodecorr_export.h
./lib/gstreamer-1.0/libgststereodecorr.so
./lib/libstereodecorr.a
./lib/libstereodecorr.so
./lib/libstereodecorr.so.0
./lib/libstereodecorr.so.VERSION
./lib/pkgconfig/stereodecorr.pc
./share/doc/stereodecorr/CREDITS.md
./share/doc/stereodecorr/LICENSE
END
  readelf --dynamic lib/libstereodecorr.so | grep -F 'soname: [libstereodecorr.so.0]'
}

@test "git: the printed hints make GStreamer find the element" {
  follow_the_hints
  element_runs_from "$PREFIX/lib/gstreamer-1.0"
}

@test "git: the plugin names the package and the origin that its packager set" {
  run -0 gst-inspect-1.0 "$PREFIX/lib/gstreamer-1.0/libgststereodecorr.so"
  grep -xE ' *Source module +stereodecorr' <<<"$output"
  grep -xE ' *Binary package +A "quoted"\\tested package' <<<"$output"
  grep -xE ' *Origin URL +https://example.invalid/audio' <<<"$output"
}

@test "git: an empty package or origin, which GStreamer would refuse, stops the set-up" {
  for option in package-name package-origin; do
    run ! meson setup "$BATS_TEST_TMPDIR/$option" "$BATS_TEST_DIRNAME/../.." "-D$option="
    [[ $output == *"$option must be one line of text"* ]]
  done
}

@test "git: the printed hints let a program build against the core and run" {
  follow_the_hints
  core_example_builds_and_runs
}

@test "git: a C99 program builds against the shared library, and against the static one" {
  follow_the_hints
  source=$BATS_TEST_DIRNAME/../../examples/call_from_c.c
  builds_and_runs cc -std=c99 -pedantic -Wall -Wextra -Werror "$source" stereodecorr

  unset LD_LIBRARY_PATH
  read -ra flags < <(pkg-config --static --cflags --libs stereodecorr)
  cc "$source" -l:libstereodecorr.a -Wl,--as-needed "${flags[@]}" -o "$BATS_TEST_TMPDIR/static"
  "$BATS_TEST_TMPDIR/static"
}

@test "git: the plugin works when copied on its own" {
  cp "$PREFIX/lib/gstreamer-1.0/libgststereodecorr.so" "$BATS_TEST_TMPDIR"
  GST_PLUGIN_PATH=$BATS_TEST_TMPDIR element_runs_from "$BATS_TEST_TMPDIR"
}

@test "git: the library exports just what its headers declare" {
  diff <(exported_names "$PREFIX/lib/libstereodecorr.so") <(declared_names "$PREFIX/include")
}

@test "git: the plugin exports just its entry points" {
  diff <(exported_names "$PREFIX/lib/gstreamer-1.0/libgststereodecorr.so") - <<'END'
gst_plugin_stereodecorr_get_desc
gst_plugin_stereodecorr_register
END
}

@test "git: the library needs only Highway and the runtime, and the plugin GStreamer besides" {
  needed() { readelf --dynamic "$1" | sed -nE 's/.*NEEDED.*\[(.*)\.so.*/\1/p'; }
  allowed='libhwy|libstdc\+\+|libgcc_s|libm|libc|ld-linux.*'
  run -1 grep -vxE "$allowed" <(needed "$PREFIX/lib/libstereodecorr.so")
  run -1 grep -vxE "$allowed|libg(lib|object|streamer|stbase|staudio)-[12]\.0" \
    <(needed "$PREFIX/lib/gstreamer-1.0/libgststereodecorr.so")
}
