#!/usr/bin/env bash
# Installs what is missing, and lays out the sounds that the suppressor is trained on.
# `tools/gather-corpus.sh --help` lists the repositories, and docs/training.md is the manual.
set -euo pipefail
# shellcheck source=tools/common.sh
source "$(dirname -- "$0")/common.sh"

install_packages train >&2
PYTHONPATH=$root/tools exec /usr/bin/python3 -B "$root/tools/train/corpus.py" "$@"
