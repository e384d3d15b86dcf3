#!/usr/bin/env bash
# Installs what is missing, builds the trainer's engine in build/ and trains the suppressor.
# `tools/train.sh --help` lists the options, and docs/training.md is the manual.
set -euo pipefail
# shellcheck source=tools/common.sh
source "$(dirname -- "$0")/common.sh"

install_packages core plugin train >&2
# The engine exists only once Meson has seen OpenBLAS.
grep -qs libtrain-engine "$root/build/build.ninja" || configure "$root/build" >&2
ninja -C "$root/build" tools/train/libtrain-engine.so >&2
# Debian's own Python is the one that has its torch.
exec /usr/bin/python3 -B "$root/tools/train/train.py" \
  --engine "$root/build/tools/train/libtrain-engine.so" "$@"
