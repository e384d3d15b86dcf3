#!/usr/bin/env bash
# Installs what is missing, builds the plugin in build/, and scores it on recordings of real calls.
# `tools/score-calls.sh --help` lists the options, and docs/echo-results.md is the manual.
set -euo pipefail
# shellcheck source=tools/common.sh
source "$(dirname -- "$0")/common.sh"

install_packages core plugin pipelines speech call score >&2
if (($#)) && [[ $1 != -h && $1 != --help ]]; then
  grep -qs libgststereodecorr.so "$root/build/build.ninja" || configure "$root/build" -Dplugin=enabled >&2
  ninja -C "$root/build" gst/libgststereodecorr.so >&2
fi
# Debian's own Python is the one that has GStreamer.
GST_PLUGIN_PATH=$root/build/gst PYTHONPATH=$root/tools${PYTHONPATH:+:$PYTHONPATH} \
  exec /usr/bin/python3 -B "$root/tools/calls/score.py" "$@"
