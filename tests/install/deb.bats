#!/usr/bin/env bats
# The Debian package, unpacked into a folder so that this machine stays as it is.

load helpers

setup_file() {
  cd "$BATS_FILE_TMPDIR" || return
  git clone "$REPOSITORY" source
  DEB_BUILD_OPTIONS=noopt source/tools/build-deb.sh
  mv source/build-deb/stereodecorr_*.deb package.deb
  dpkg-deb --extract package.deb root
  rm -rf source
}

@test "deb: the plugin is in the folder that GStreamer scans" {
  plugins=$BATS_FILE_TMPDIR/root$(pkg-config --variable=pluginsdir gstreamer-1.0)
  GST_PLUGIN_PATH=$plugins element_runs_from "$plugins"
}

@test "deb: it holds the library, its headers and the tool" {
  cd "$BATS_FILE_TMPDIR/root/usr"
  ls include/stereodecorr{,_canceller}.h lib/*/libstereodecorr.so.0 lib/*/pkgconfig/stereodecorr.pc
  bin/stereodecorr-eval --help
}

@test "deb: it has the project's version, and depends on the libraries that it links" {
  cd "$BATS_FILE_TMPDIR"
  version=$(pkg-config --modversion root/usr/lib/*/pkgconfig/stereodecorr.pc)
  [[ $(dpkg-deb --field package.deb Version) == "$version" ]]
  [[ $(dpkg-deb --field package.deb Depends) == *libgstreamer1.0-0*libhwy1* ]]
}
