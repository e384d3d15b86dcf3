# Commits the sources as they are now into $REPOSITORY, from which every test takes its own copy.
setup_suite() {
  local root=$BATS_TEST_DIRNAME/../..
  export REPOSITORY=$BATS_SUITE_TMPDIR/repository
  mkdir "$REPOSITORY"
  tar -C "$root" --anchored --exclude='./build*' --exclude=./.git -c . |
    tar -C "$REPOSITORY" --no-same-owner -x
  git -C "$REPOSITORY" init --quiet
  git -C "$REPOSITORY" add --all
  git -C "$REPOSITORY" -c user.name=test -c user.email=test@example.invalid \
    -c commit.gpgsign=false commit --quiet --message Snapshot

  # Lets copies in different folders share their object files.
  export CCACHE_BASEDIR=$BATS_RUN_TMPDIR CCACHE_NOHASHDIR=1
  # Hides any copy of the plugin that the caller has set up.
  unset GST_PLUGIN_PATH GST_PLUGIN_PATH_1_0 LD_LIBRARY_PATH
  export GST_REGISTRY=$BATS_SUITE_TMPDIR/registry.bin
}
