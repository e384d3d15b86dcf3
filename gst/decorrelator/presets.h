// The element's GstPreset interface: the core's presets, and those in preset files.

#ifndef STEREODECORR_GST_DECORRELATOR_PRESETS_H_
#define STEREODECORR_GST_DECORRELATOR_PRESETS_H_

#include <gst/gst.h>

namespace stereodecorr::gst {

void init_preset_interface(gpointer table, gpointer data);

}  // namespace stereodecorr::gst

#endif  // STEREODECORR_GST_DECORRELATOR_PRESETS_H_
