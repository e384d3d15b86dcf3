# shellcheck shell=bash
# Debian's libraries for another platform, put into a build folder. It follows common.sh.

# in_private_apt FOLDER ARGUMENT...: runs apt-get in FOLDER, with the caller's `apt_options` and a
# state of its own. So the system gains no architecture and no source, and keeps its versions.
in_private_apt() (
  local state=$1/apt
  local apt=(apt-get -q -o "Dir::State=$state" -o Dir::State::status=/dev/null
    -o "Dir::Cache=$state" -o "APT::Sandbox::User=$(id -un)" "${apt_options[@]}")
  mkdir -p -- "$state/lists/partial"
  cd -- "$1" || exit
  "${apt[@]}" update || true
  "${apt[@]}" "${@:2}"
)

# unpack_packages FOLDER ARCHITECTURE GROUP: unless it exists, fills FOLDER with the files of that
# group of debian/control.
unpack_packages() {
  [[ ! -d $1 ]] || return 0
  local work=$1.partial packages package
  local apt_options=(-o "APT::Architecture=$2" -o "APT::Architectures=$2")
  mapfile -t packages < <(packages_in "$3")
  rm -rf -- "$work"
  in_private_apt "$work" download "${packages[@]}"
  for package in "$work"/*.deb; do
    dpkg-deb --extract "$package" "$work/unpacked"
  done
  mv -- "$work/unpacked" "$1"
  rm -rf -- "$work"
}

# build_packages PREFIX GROUP [CMAKE-OPTION...]: unless it exists, fills PREFIX with static
# libraries, built from the sources of that group of debian/control.
build_packages() {
  [[ ! -d $1 ]] || return 0
  local work=$1.partial packages source mirror
  local apt_options=(-o "Dir::Etc::SourceList=$work/sources.list"
    -o Dir::Etc::SourceParts=/dev/null)
  mirror=$(debian_mirror)
  rm -rf -- "$work"
  mkdir -p -- "$work"
  printf 'deb-src %s %s main\n' "$mirror" bookworm "$mirror" trixie >"$work/sources.list"
  # Debian 12's, but for RapidCheck, whose source of that release some mirrors lack.
  mapfile -t packages < <(packages_in "$2" | sed '/rapidcheck/!s|$|/bookworm|')
  in_private_apt "$work" source "${packages[@]}"
  for source in "$work"/*/debian; do
    source=${source%/debian}
    # The kernels come from Highway's headers, so these libraries need no optimising.
    cmake -S "$source" -B "$source.build" -G Ninja --no-warn-unused-cli -Wno-dev \
      "-DCMAKE_INSTALL_PREFIX=$1" -DCMAKE_INSTALL_{LIBDIR=lib,INCLUDEDIR=include} \
      -DCMAKE_BUILD_TYPE=None -DBUILD_{SHARED_LIBS,TESTING}=OFF \
      -DHWY_ENABLE_{CONTRIB,EXAMPLES,TESTS}=OFF \
      -DRC_ENABLE_GTEST=ON -DKISSFFT_STATIC=ON -DKISSFFT_{TEST,TOOLS}=OFF "${@:3}"
    DESTDIR=$work/installed cmake --build "$source.build" --parallel "$(nproc)" --target install
    # Highway installs its mathematics, a header, only with a large library for sorting.
    if [[ -d $source/hwy ]]; then
      install -D -m 644 -t "$work/installed$1/include/hwy/contrib/math" \
        "$source/hwy/contrib/math/math-inl.h"
    fi
  done
  mv -- "$work/installed$1" "$1"
  rm -rf -- "$work"
}
