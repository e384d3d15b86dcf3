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
  PKG_CONFIG_LIBDIR=$only CMAKE=false install_and_delete "$BATS_FILE_TMPDIR/source" -Dtools=disabled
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
./lib/gstreamer-1.0/libgststereodecorr.so
./lib/libstereodecorr.a
./lib/libstereodecorr.so
./lib/libstereodecorr.so.0
./lib/libstereodecorr.so.VERSION
./lib/pkgconfig/stereodecorr.pc
END
  readelf --dynamic lib/libstereodecorr.so | grep -F 'soname: [libstereodecorr.so.0]'
}

@test "git: the printed hints make GStreamer find the element" {
  follow_the_hints
  element_runs_from "$PREFIX/lib/gstreamer-1.0"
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
  exported=$(exported_names "$PREFIX/lib/libstereodecorr.so")
  diff <(grep ^stereodecorr_ <<<"$exported") \
    <(grep -oP '^[a-z][a-z *]* \Kstereodecorr_\w+(?=\()' "$PREFIX/include/stereodecorr_c.h" | LC_ALL=C sort)
  diff <(grep -v ^stereodecorr_ <<<"$exported") - <<'END'
stereodecorr::Call::Call
stereodecorr::Call::configure_canceller
stereodecorr::Call::configure_decorrelator
stereodecorr::Call::discard_playback
stereodecorr::Call::lost_playback_ms
stereodecorr::Call::microphone_delay_frames
stereodecorr::Call::operator=
stereodecorr::Call::play
stereodecorr::Call::playback_delay_frames
stereodecorr::Call::record
stereodecorr::Call::set_expect_echo
stereodecorr::Call::set_gain_control
stereodecorr::Call::set_high_pass_filter
stereodecorr::Call::set_noise_suppression
stereodecorr::Call::stats
stereodecorr::Call::voice_active
stereodecorr::Call::voice_probability
stereodecorr::Call::~Call
stereodecorr::Canceller::Canceller
stereodecorr::Canceller::configure
stereodecorr::Canceller::delay_frames
stereodecorr::Canceller::drain
stereodecorr::Canceller::frames_wanted
stereodecorr::Canceller::operator=
stereodecorr::Canceller::play
stereodecorr::Canceller::play_at
stereodecorr::Canceller::playback_position
stereodecorr::Canceller::process
stereodecorr::Canceller::readiness
stereodecorr::Canceller::request
stereodecorr::Canceller::reset
stereodecorr::Canceller::set_expect_echo
stereodecorr::Canceller::set_gain_control
stereodecorr::Canceller::set_high_pass_filter
stereodecorr::Canceller::set_lfe_channels
stereodecorr::Canceller::set_noise_suppression
stereodecorr::Canceller::skip
stereodecorr::Canceller::stats
stereodecorr::Canceller::voice_active
stereodecorr::Canceller::voice_probability
stereodecorr::Canceller::wanted_depth
stereodecorr::Canceller::~Canceller
stereodecorr::Decorrelator::Decorrelator
stereodecorr::Decorrelator::configure
stereodecorr::Decorrelator::depth
stereodecorr::Decorrelator::operator=
stereodecorr::Decorrelator::process
stereodecorr::Decorrelator::reason
stereodecorr::Decorrelator::request
stereodecorr::Decorrelator::request_depth
stereodecorr::Decorrelator::reseed
stereodecorr::Decorrelator::reset
stereodecorr::Decorrelator::set_adaptive
stereodecorr::Decorrelator::~Decorrelator
stereodecorr::delay_frames
stereodecorr::find_preset
stereodecorr::presets
END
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
