// Sends a source file's GST_DEBUG and GST_ELEMENT_ERROR output to the category "stereodecorr".

#ifndef STEREODECORR_GST_DECORRELATOR_LOG_H_
#define STEREODECORR_GST_DECORRELATOR_LOG_H_

#include <gst/gst.h>

GST_DEBUG_CATEGORY_EXTERN(gst_stereo_decorr_debug);
#define GST_CAT_DEFAULT gst_stereo_decorr_debug

#endif  // STEREODECORR_GST_DECORRELATOR_LOG_H_
