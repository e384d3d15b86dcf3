#!/usr/bin/env bats
# The links between the Markdown files. This needs no build.

bats_require_minimum_version 1.5.0

setup() {
  cd "$BATS_TEST_DIRNAME/../.." || return
}

check_links() {
  /usr/bin/python3 -B "$BATS_TEST_DIRNAME/check_links.py" "$@"
}

@test "no link or anchor is broken" {
  mapfile -d '' pages < <(git ls-files -z --cached --others --exclude-standard -- '*.md')
  check_links "${pages[@]}"
}

@test "the README links to every page" {
  for page in docs/*.md; do
    grep -qF "]($page)" README.md || { echo "$page is missing" && false; }
  done
}

@test "a missing file or heading is named, and code and other sites are passed over" {
  cd "$BATS_TEST_TMPDIR"
  cat >page.md <<'END'
# The `--all` flag, twice
# The `--all` flag, twice
[a](#the---all-flag-twice), [`b`](page.md#the---all-flag-twice-1), `[c](code.md)`, [d](https://example.invalid/)
```sh
# A comment
echo '[e](code.md)'
```
[f](#a-comment), ![g](gone.svg)

[h]: gone.md
END
  run -1 check_links page.md
  [[ $output == "page.md:8: no such heading: #a-comment
page.md:8: no such file: gone.svg
page.md:10: no such file: gone.md" ]]
}
