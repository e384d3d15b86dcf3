/// \file
/// For applications that link the elements in and load no plugin file. After gst_init(), call
///
///     GST_PLUGIN_STATIC_REGISTER(stereodecorr);
///
/// or, for each element that is needed,
///
///     GST_ELEMENT_REGISTER(stereodecorr, NULL);
///     GST_ELEMENT_REGISTER(stereoechoprobe, NULL);
///     GST_ELEMENT_REGISTER(stereoechocancel, NULL);

#ifndef GST_STEREODECORR_H_
#define GST_STEREODECORR_H_

#include <gst/gst.h>

G_BEGIN_DECLS

/// Registers the plugin, with its three elements.
GST_PLUGIN_STATIC_DECLARE(stereodecorr);
/// Registers the decorrelator.
GST_ELEMENT_REGISTER_DECLARE(stereodecorr)
/// Registers the probe, which takes what is played.
GST_ELEMENT_REGISTER_DECLARE(stereoechoprobe)
/// Registers the echo canceller.
GST_ELEMENT_REGISTER_DECLARE(stereoechocancel)

G_END_DECLS

#endif  // GST_STEREODECORR_H_
