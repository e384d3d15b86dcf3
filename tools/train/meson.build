# The trainer builds this for itself, and runs it on the same machine: see docs/training.md.
blas_dep = dependency('openblas', required: false, include_type: 'system')
if blas_dep.found()
  shared_module(
    'train-engine',
    'backpropagation.cpp',
    'engine.cpp',
    cpp_args: core_args + cpp.get_supported_arguments('-march=native'),
    include_directories: [core_headers, core_internal_headers],
    dependencies: [blas_dep, hwy_dep],
    link_with: core_untrained,
    build_by_default: false,
  )
endif
