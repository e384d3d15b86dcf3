// For applications that link the element in and load no plugin file. After gst_init(), call one of
//
//   GST_PLUGIN_STATIC_REGISTER(stereodecorr);
//   GST_ELEMENT_REGISTER(stereodecorr, NULL);

#ifndef GST_STEREODECORR_H_
#define GST_STEREODECORR_H_

#include <gst/gst.h>

G_BEGIN_DECLS

GST_PLUGIN_STATIC_DECLARE(stereodecorr);
GST_ELEMENT_REGISTER_DECLARE(stereodecorr)

G_END_DECLS

#endif  // GST_STEREODECORR_H_
