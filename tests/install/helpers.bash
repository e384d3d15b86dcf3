# What the installation tests share.

bats_require_minimum_version 1.7.0

# install_and_delete SOURCES [MESON-OPTION...]: installs into $PREFIX, keeps Meson's last words in
# $PREFIX.log, and deletes the sources and the build.
install_and_delete() {
  # With CI's own flags, ccache already has the objects.
  meson setup "$1/build" "$1" --prefix "$PREFIX" --libdir lib -Dwerror=true -Dtests=disabled "${@:2}"
  meson install -C "$1/build" >"$PREFIX.log"
  rm -rf "$1"
}

# element_runs_from FOLDER: GStreamer takes the elements from that folder, and streams through them.
element_runs_from() {
  local element
  for element in stereodecorr stereoechoprobe stereoechocancel; do
    gst-inspect-1.0 $element | grep -F "$1/libgststereodecorr.so"
  done
  gst-launch-1.0 audiotestsrc num-buffers=10 ! audioconvert ! stereodecorr @preset=strong \
    ! stereoechoprobe ! fakesink audiotestsrc num-buffers=10 ! stereoechocancel ! fakesink
}

# builds_and_runs COMPILER-COMMAND... PKG-CONFIG-NAME
builds_and_runs() {
  local flags
  flags=$(pkg-config --cflags --libs "${@: -1}")
  # shellcheck disable=SC2086 # The flags are several words.
  "${@:1:$#-1}" $flags -o "$BATS_TEST_TMPDIR/program"
  "$BATS_TEST_TMPDIR/program"
}

core_example_builds_and_runs() {
  builds_and_runs g++ -std=c++20 "$BATS_TEST_DIRNAME/../../examples/core_only.cpp" stereodecorr
  builds_and_runs g++ -std=c++20 "$BATS_TEST_DIRNAME/../../examples/canceller_only.cpp" stereodecorr
}

# Prints the names that a shared object exports, without parameters, once each.
exported_names() {
  nm --dynamic --defined-only --demangle --just-symbols "$1" | sed 's/(.*//' | LC_ALL=C sort -u
}

# declared_names INCLUDE-FOLDER: prints what the library must export, in the same form.
declared_names() {
  grep -oP '^STEREODECORR_API [a-z *]+ \Kstereodecorr_\w+(?=\()' "$1/stereodecorr_c.h" |
    LC_ALL=C sort - "$(dirname -- "${BASH_SOURCE[0]}")/exported_names.txt"
}
