#!/usr/bin/env bats
# The Debian packages, unpacked into folders so that this machine stays as it is.

load helpers

setup_file() {
  cd "$BATS_FILE_TMPDIR" || return
  git clone "$REPOSITORY" source
  DEB_BUILD_OPTIONS=noopt source/tools/build-deb.sh
  mv source/build-deb/stereodecorr_*.deb package.deb
  dpkg-deb --extract package.deb root
  mv source/build-deb/stereodecorr-pipewire_*.deb desktop.deb
  dpkg-deb --raw-extract desktop.deb desktop
  rm -rf source
}

@test "deb: the plugin is in the folder that GStreamer scans" {
  plugins=$BATS_FILE_TMPDIR/root$(pkg-config --variable=pluginsdir gstreamer-1.0)
  GST_PLUGIN_PATH=$plugins element_runs_from "$plugins"
}

@test "deb: it holds the library, its headers and the tools" {
  cd "$BATS_FILE_TMPDIR/root/usr"
  ls include/stereodecorr{,_c,_call,_canceller}.h lib/*/libstereodecorr.{a,so.0} lib/*/pkgconfig/stereodecorr.pc
  ls share/man/man1/stereodecorr-cancel.1.gz
  bin/stereodecorr-cancel --help
  bin/stereodecorr-eval --help
}

@test "deb: it has the project's version, and depends on the libraries that it links" {
  cd "$BATS_FILE_TMPDIR"
  version=$(pkg-config --modversion root/usr/lib/*/pkgconfig/stereodecorr.pc)
  [[ $(dpkg-deb --field package.deb Version) == "$version" ]]
  [[ $(dpkg-deb --field package.deb Depends) == *libgstreamer1.0-0*libhwy1* ]]
}

@test "deb: the desktop program has a package of its own, with a manual and a unit that is not enabled" {
  cd "$BATS_FILE_TMPDIR"
  [[ $(desktop/usr/bin/stereodecorr-pipewire --version) == *" $(dpkg-deb --field desktop.deb Version)" ]]
  ls desktop/usr/share/man/man1/stereodecorr-pipewire.1.gz
  grep -x "ExecStart=/usr/bin/stereodecorr-pipewire --all-programs" \
    desktop/usr/lib/systemd/user/stereodecorr-pipewire.service
  run ! grep -s 'was-enabled defaults to true' desktop/DEBIAN/postinst
  [[ $(dpkg-deb --field desktop.deb Depends) != *gstreamer* ]]
  [[ $(dpkg-deb --field package.deb Depends) != *pipewire* ]]
}

@test "deb: each package has the credits, and their notices in its copyright file" {
  cd "$BATS_FILE_TMPDIR"
  for folder in root/usr/share/doc/stereodecorr desktop/usr/share/doc/stereodecorr-pipewire; do
    cmp "$REPOSITORY/CREDITS.md" $folder/CREDITS.md
    head -n 1 $folder/copyright | grep '^Format: .*/copyright-format/1.0/$'
    notices=$(grep -o 'Copyright (c) .*' $folder/CREDITS.md)
    while read -r notice; do
      grep -F "$notice" $folder/copyright
    done <<<"$notices"
    for text in 'Permission is hereby granted' common-licenses/Apache-2.0 licenses/by/{3,4}.0; do
      grep -F "$text" $folder/copyright
    done
  done
}
