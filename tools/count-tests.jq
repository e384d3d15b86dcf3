# Turns Meson's testlog.json, which has a record for each program, into a count of test cases.
# $status is the exit status of `meson test`, which may itself have stopped early.

def lines($pattern): [.stdout // "" | split("\n")[] | select(test($pattern))] | length;

# GoogleTest and TAP name their cases. One that starts and never ends has crashed.
def cases:
  lines("^\\[  SKIPPED \\] .* \\([0-9]+ ms\\)$|^ok .*# SKIP") as $skipped
  | (lines("\\[       OK \\] |^ok [0-9]") - lines("^ok .*# SKIP")) as $passed
  | lines("\\[ RUN      \\] |^(not )?ok [0-9]") as $started
  | {$passed, $skipped, failed: ($started - $passed - $skipped)};

# Any other program is one case. A program that fails has a failed case, whatever it printed.
def program:
  .result as $result
  | cases
  | if $result != "OK" and $result != "SKIP" then .failed = ([.failed, 1] | max)
    elif add > 0 then .
    elif $result == "OK" then .passed = 1
    else .skipped = 1
    end;

map(program)
| (map(.skipped) | add) as $skipped
| (if $skipped > 0 then "Skipped cases: \($skipped)" else empty end),
  "\(map(.passed) | add) passed, \([(map(.failed) | add), ([$status, 1] | min)] | max) failed"
