hwy_dep = dependency('libhwy', include_type: 'system')

core_headers = include_directories('include')
core_internal_headers = include_directories('.')

core_static = static_library(
  'stereodecorr-core',
  'activity.cpp',
  'analyser.cpp',
  'channel_pair.cpp',
  'decorrelator.cpp',
  'filter_stage.cpp',
  'kernels/fft.cpp',
  'kernels/filter.cpp',
  'kernels/half_band.cpp',
  'kernels/mask.cpp',
  'kernels/spectrum.cpp',
  'mirrored.cpp',
  'noise_stage.cpp',
  'presets.cpp',
  'scal.cpp',
  include_directories: core_headers,
  dependencies: hwy_dep,
  gnu_symbol_visibility: 'inlineshidden',
  pic: true,
)

core_dep = declare_dependency(include_directories: core_headers, link_with: core_static)

# For the core's own tests and benchmarks, which reach behind the public header.
core_internal_dep = declare_dependency(
  include_directories: core_internal_headers,
  dependencies: [core_dep, hwy_dep],
)
