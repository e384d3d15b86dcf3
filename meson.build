project(
  'stereodecorr',
  'cpp',
  version: '0.1.0',
  license: 'BSD-3-Clause',
  meson_version: '>= 1.0',
  default_options: ['cpp_std=c++20', 'buildtype=release', 'warning_level=3'],
)

cpp = meson.get_compiler('cpp')

subdir('lib')
subdir('gst')
subdir('tools/eval')
subdir('tests')
