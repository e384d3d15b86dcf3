pipewire_dep = dependency(
  'libpipewire-0.3',
  version: '>= 0.3.65',
  required: get_option('pipewire'),
  include_type: 'system',
)
build_desktop = pipewire_dep.found()
if not build_desktop
  subdir_done()
endif

# PipeWire's macros are GNU C, and its tables of callbacks are meant to be left mostly null.
pipewire_args = ['-Wno-missing-field-initializers', '-Wno-pedantic']

# All that needs no server, for the tests too.
desktop_dep = declare_dependency(
  link_with: static_library(
    'desktop',
    'call.cpp',
    'graph.cpp',
    'input_mixer.cpp',
    'layout.cpp',
    'mute_link.cpp',
    'options.cpp',
    'profile_switch.cpp',
    'router.cpp',
    'saved_default.cpp',
    'status.cpp',
    dependencies: cli_dep,
  ),
  include_directories: include_directories('.'),
  dependencies: cli_dep,
)

desktop_program = executable(
  'stereodecorr-pipewire',
  'console.cpp',
  'default_keeper.cpp',
  'headset_request.cpp',
  'live_switches.cpp',
  'main.cpp',
  'metadata.cpp',
  'node_watch.cpp',
  'pacemaker.cpp',
  'program.cpp',
  'server.cpp',
  'side.cpp',
  'stream.cpp',
  'stream_pair.cpp',
  cpp_args: pipewire_args,
  dependencies: [desktop_dep, pipewire_dep],
  install: true,
)
install_man('stereodecorr-pipewire.1')
configure_file(
  input: 'stereodecorr-pipewire.service.in',
  output: '@BASENAME@',
  configuration: {'bindir': get_option('prefix') / get_option('bindir')},
  install_dir: get_option('prefix') / 'lib/systemd/user',
)
