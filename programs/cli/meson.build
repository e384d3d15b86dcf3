# What the command lines of stereodecorr-cancel and stereodecorr-pipewire share.
cli_dep = declare_dependency(
  link_with: static_library('cli', 'command_line.cpp', 'switches.cpp', dependencies: core_dep),
  include_directories: include_directories('.'),
  compile_args: '-DSTEREODECORR_VERSION="@0@"'.format(meson.project_version()),
  dependencies: core_dep,
)
