# The page is the same under a sanitizer, and the suite `eval` has the program write one.
if build_eval and get_option('b_sanitize') == 'none' and get_option('tests').require(
  has_numpy and find_program('chromedriver', required: false).found() and run_command(
    python, '-c', 'import selenium', check: false,
  ).returncode() == 0,
  error_message: 'the test of the listening test\'s page needs NumPy, Selenium and ChromeDriver',
).allowed()
  test(
    'listening-page',
    python,
    args: ['-B', files('page_test.py'), eval_program],
    env: python_env,
    protocol: 'tap',
    suite: 'listening',
    timeout: 400,
  )
endif
