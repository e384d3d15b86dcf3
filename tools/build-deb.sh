#!/usr/bin/env bash
# Installs what is missing and builds the Debian packages into build-deb/.
set -euo pipefail
# shellcheck source=tools/common.sh
source "$(dirname -- "$0")/common.sh"

(($# == 0)) || die "usage: tools/build-deb.sh"
install_packages core plugin desktop tools package

version=$(dpkg-parsechangelog --file "$root/debian/changelog" --show-field Version)
grep -qF "  version: '$version'," "$root/meson.build" ||
  die "debian/changelog is at version $version, and meson.build is not"

# dpkg-buildpackage writes into the source folder and above it, so it gets a copy.
out=$root/build-deb
rm -rf -- "$out"
mkdir -p -- "$out/source"
tar -C "$root" --anchored --exclude='./build*' --exclude=./.git -c . | tar -C "$out/source" -x
(cd -- "$out/source" && dpkg-buildpackage --build=binary --no-sign)
rm -rf -- "$out/source"
printf 'For GStreamer and C++: sudo apt-get install %q\n' "$out"/stereodecorr_*.deb
printf 'For the desktop: sudo apt-get install %q\n' "$out"/stereodecorr-pipewire_*.deb
