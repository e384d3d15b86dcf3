#!/usr/bin/env bash
# Sets up Debian 13 in build-debian13/, builds there with warnings as errors, and runs the tests.
# Arguments go to `meson test`. With `--run COMMAND...` it runs that there instead: the project is in
# /project, read-only, and its build in /build.
set -euo pipefail
# shellcheck source=tools/common.sh
source "$(dirname -- "$0")/common.sh"

system=$root/build-debian13

# From the mirror that APT is set to. The mark comes last, so a broken attempt is begun again.
set_up_system() {
  local mirror
  mirror=$(debian_mirror)
  rm -rf --one-file-system -- "$system"
  unshare --mount debootstrap --variant=minbase trixie "$system" "$mirror"
  apt-config dump | grep -iE '^Acquire::(Check-|https?::Proxy)' >"$system/etc/apt/apt.conf.d/host" ||
    true
  # No package may start a daemon.
  printf '#!/bin/sh\nexit 101\n' >"$system/usr/sbin/policy-rc.d"
  chmod +x -- "$system/usr/sbin/policy-rc.d"
  mkdir -- "$system/project"
}

# The system has a /dev of its own, with no sound card. Its mounts and processes end with this one.
enter_system() {
  mount -t proc proc "$system/proc"
  mount -t tmpfs tmpfs "$system/dev/shm"
  mount -t devpts -o newinstance,ptmxmode=666 devpts "$system/dev/pts"
  mount --bind -o ro -- "$root" "$system/project"
  cp -- /etc/{hosts,resolv.conf} "$system/etc"
  local inside=(env -i HOME=/root LANG=C.UTF-8 PATH=/usr/sbin:/usr/bin chroot "$system")
  if [[ ${1-} == --run ]]; then
    "${inside[@]}" "${@:2}"
    return
  fi
  # shellcheck disable=SC2016 # For the inner shell.
  "${inside[@]}" bash -euc \
    'source /project/tools/common.sh; configure_everything /build -Dwerror=true; run_tests /build "$@"' \
    bash "$@"
}

if ((EUID != 0)); then
  command -v sudo >/dev/null || die "no sudo here; run this as root"
  exec sudo -- "$0" "$@"
elif [[ ${1-} == --enter ]]; then
  enter_system "${@:2}"
else
  install_packages chroot
  [[ -d $system/project ]] || set_up_system
  exec unshare --mount --pid --fork --kill-child "$0" --enter "$@"
fi
