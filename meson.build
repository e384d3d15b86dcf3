project(
  'stereodecorr',
  'cpp',
  version: '0.4.0',  # The top of debian/changelog must agree.
  license: 'BSD-3-Clause',
  meson_version: '>= 1.0',
  default_options: [
    'cpp_std=c++20',
    'buildtype=release',
    'b_ndebug=if-release',
    'warning_level=3',
  ],
)

cpp = meson.get_compiler('cpp')
pkgconfig = import('pkgconfig')

# Tests and text output are mostly templates, which take longer to optimise than they ever run.
unoptimised = get_option('optimization') in ['3', 'g'] ? ['optimization=0'] : []

subdir('lib')
subdir('gst')

# The weights are in every binary, and their credits go with them.
install_data('CREDITS.md', 'LICENSE', install_dir: get_option('datadir') / 'doc/stereodecorr')

# A parent project gets the core and the plugin, and the rest only if it enables some.
build_extras = not meson.is_subproject()
foreach part : ['pipewire', 'tools', 'tests', 'examples', 'benchmarks']
  build_extras = build_extras or get_option(part).enabled()
endforeach
build_programs = false
foreach part : ['pipewire', 'tools']
  build_programs = get_option(part).require(
    host_machine.system() != 'windows',
    error_message: 'the programs need POSIX',
  ).allowed() or build_programs
endforeach
build_desktop = false
build_cancel = false
build_eval = false
if build_extras
  if build_programs
    subdir('programs')
  endif
  subdir('examples')
  subdir('tools/train')
  subdir('tests')
endif

doxygen = find_program('doxygen', native: true, required: false)
if doxygen.found() and not meson.is_subproject()
  run_target(
    'reference',
    command: [doxygen, files('Doxyfile')],
    env: {
      'SOURCE_DIR': meson.current_source_dir(),
      'BUILD_DIR': meson.current_build_dir(),
      'VERSION': meson.project_version(),
    },
  )
endif

# What `meson install` says if the files go where the system does not look.
libdir = get_option('prefix') / get_option('libdir')
hints = []
if build_plugin
  if plugin_dir != dependency('gstreamer-1.0').get_variable('pluginsdir', default_value: '')
    hints += f'For GStreamer to find the element: export GST_PLUGIN_PATH="@plugin_dir@"'
  endif
endif
if host_machine.system() == 'windows'
  bindir = get_option('prefix') / get_option('bindir')
  hints += f'For programs to find the library: add "@bindir@" to PATH'
elif host_machine.system() != 'linux'
  hints += f'For pkg-config to find the library: export PKG_CONFIG_PATH="@libdir@/pkgconfig"'
elif get_option('prefix') == '/usr/local' and get_option('libdir') != 'lib64'
  hints += 'For programs to find the library: sudo ldconfig'
elif get_option('prefix') != '/usr'
  hints += f'For programs to find the library: export LD_LIBRARY_PATH="@libdir@"'
  hints += f'For pkg-config to find it: export PKG_CONFIG_PATH="@libdir@/pkgconfig"'
endif
foreach hint : meson.is_subproject() ? [] : hints
  # Meson 1.0 shows an install script's command line, but hides its output. So this does nothing,
  # in the one program that is everywhere: if no other has that name, Meson takes its own Python.
  meson.add_install_script(
    find_program('python3', native: true), '-c', 'pass', hint,
    skip_if_destdir: true,
  )
endforeach

summary(
  {
    'Plugin': build_plugin,
    'stereodecorr-pipewire': build_desktop,
    'stereodecorr-cancel': build_cancel,
    'stereodecorr-eval': build_eval,
  },
  bool_yn: true,
)
