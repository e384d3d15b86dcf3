#!/usr/bin/env bats
# The reference that Doxygen makes from the public headers.

load helpers

setup() {
  cd "$BATS_TEST_TMPDIR" || return
  git clone "$REPOSITORY" source
  meson setup build source -D{plugin,pipewire,tools,tests,examples,benchmarks}=disabled
}

@test "reference: it is made with no warning, and has C++, C and the elements" {
  run -0 meson compile -C build reference
  [[ $output != *warning* ]]
  grep -q 'href="classstereodecorr_1_1Call.html"' build/reference/index.html
  grep -q frames_wanted build/reference/classstereodecorr_1_1Canceller.html
  grep -q stereodecorr_call_record_s16 build/reference/stereodecorr__c_8h.html
  grep -q gst_element_register_stereoechocancel build/reference/gststereodecorr_8h.html
}

@test "reference: a member with no comment fails it" {
  sed -i 's/^ private:/  void undocumented();\n&/' source/lib/include/stereodecorr.h
  run ! meson compile -C build reference
  [[ $output == *"undocumented()"*"is not documented"* ]]
}
