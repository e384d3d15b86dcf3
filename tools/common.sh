# shellcheck shell=bash
# What the scripts in tools/ and .ci/ share: Debian packages, build folders and test counts.

root=$(CDPATH='' cd -- "$(dirname -- "${BASH_SOURCE[0]}")/.." && pwd)

die() {
  printf '%s: %s\n' "${0##*/}" "$*" >&2
  exit 1
}

# packages_in GROUP...: prints the packages of these groups of debian/control.
packages_in() {
  awk -v wanted=" $* " '
    /^$/ { exit }
    /^# \[/ { gsub(/[][]/, "", $2); chosen = index(wanted, " " $2 " ") }
    /^ / && chosen { sub(/[:,].*/, "", $1); print $1 }
  ' "$root/debian/control" | sort -u
}

# install_packages GROUP...: installs those packages of the groups that are missing.
install_packages() {
  if ! command -v apt-get >/dev/null; then
    echo "No apt-get here; this needs the equivalents of: $(packages_in "$@" | xargs)" >&2
    return
  fi
  local missing apt=(env DEBIAN_FRONTEND=noninteractive apt-get -q -o DPkg::Lock::Timeout=300)
  mapfile -t missing < <(packages_in "$@" | grep -vxFf <(installed_packages))
  ((${#missing[@]})) || return 0

  if ((EUID != 0)); then
    command -v sudo >/dev/null || die "no sudo here; as root, run: apt-get install ${missing[*]}"
    apt=(sudo "${apt[@]}")
  fi
  echo "Installing ${missing[*]}"
  # One unreachable source fails the update, though the others may hold all that is needed.
  "${apt[@]}" update </dev/null || true
  "${apt[@]}" install -y --no-install-recommends "${missing[@]}" </dev/null ||
    die "could not install ${missing[*]}"
}

# Prints the names of this architecture's installed packages, and the names that they provide.
installed_packages() {
  dpkg-query -W -f '${db:Status-Status} ${Architecture} ${Package}, ${Provides}\n' |
    sed -nE "s/^installed (all|$(dpkg --print-architecture)) //p" | tr , '\n' | awk 'NF { print $1 }'
}

# Prints the mirror of Debian that APT is set to.
debian_mirror() {
  local mirror
  apt-get -q update >&2 || true
  # shellcheck disable=SC2016 # APT fills this in.
  mirror=$(apt-get indextargets --format '$(REPO_URI)' 'Label: Debian' | sed -n 1p)
  [[ -n $mirror ]] || die "APT knows no mirror of Debian"
  echo "$mirror"
}

# configure FOLDER [OPTION...]: sets up a build folder, or gives an existing one these options.
configure() {
  if [[ ! -e $1/meson-private/coredata.dat ]]; then
    meson setup "$1" "$root" "${@:2}"
  elif ! meson setup --reconfigure "$1" "$root" "${@:2}" >/dev/null; then
    # Meson remembers that a header was missing, even once it is installed; only a wipe forgets.
    meson setup --wipe "$1" "$root" "${@:2}"
  fi
}

# configure_everything FOLDER [OPTION...]: the same, with no part of the project optional.
configure_everything() {
  install_packages core plugin desktop tools pipelines speech call tests desktop-tests page-tests
  configure "$1" -D{plugin,pipewire,tools,tests,examples,benchmarks}=enabled "${@:2}"
}

# Prints a filter for GoogleTest that leaves out the canceller's longest cases, for builds that run
# many times slower. Those play minutes of sound through code that shorter cases run too.
without_long_cases() {
  local IFS=: cases=('*Unrelated.*' 'NoVoice.WhatNobodySays*' 'Caution.WithNoEchoAVoice*'
    'Finding.AFilterThatWorksOnAChime*' 'Headset.TwoWhoSing*' 'NearEnd.NoChimeAfter*')
  echo "-${cases[*]}"
}

# run_tests FOLDER [MESON-TEST-OPTION...]: builds the chosen tests, runs them, and ends on the line
# "N passed, N failed".
run_tests() {
  local log=$1/meson-logs/testlog.json status=0
  rm -f -- "$log"
  meson test -C "$1" --print-errorlogs "${@:2}" || status=$?
  if [[ -s $log ]]; then
    jq -r --slurp --argjson status "$status" --from-file "$root/tools/count-tests.jq" "$log"
  else
    echo "No test was run, so each test program counts as failed." >&2
    echo "0 passed, $(meson introspect --tests "$1" | jq '[length, 1] | max') failed"
    status=1
  fi
  return "$status"
}
