# An application that has stereodecorr as a subproject. It asks for an older C++ standard, which
# must not reach the subproject.
project('parent', 'c', 'cpp', default_options: ['buildtype=release', 'cpp_std=c++17'])

foreach name : ['core', 'canceller']
  test(
    name,
    executable(
      name + '-only',
      name + '_only.cpp',
      dependencies: dependency('stereodecorr'),
      override_options: ['cpp_std=c++20'],
    ),
  )
endforeach
test(
  'static-plugin',
  executable('static-plugin', 'static_plugin.c', dependencies: dependency('gststereodecorr')),
)
