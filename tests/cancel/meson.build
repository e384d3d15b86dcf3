if build_cancel and get_option('tests').require(
  has_numpy and import('fs').is_dir('/usr/share/pocketsphinx/test/data'),
  error_message: 'the tests of stereodecorr-cancel need NumPy and pocketsphinx-testdata',
).allowed()
  foreach name : ['cancel', 'recordings']
    test(
      name,
      python,
      args: ['-B', files(name + '_test.py'), cancel_program],
      env: python_env,
      priority: 1,  # They are long, and would end the run on one core.
      protocol: 'tap',
      suite: 'cancel',
      timeout: 300,
    )
  endforeach
endif
