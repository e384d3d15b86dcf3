#include "gststereodecorr.h"

namespace {

gboolean plugin_init(GstPlugin* plugin) { return GST_ELEMENT_REGISTER(stereodecorr, plugin); }

}  // namespace

GST_PLUGIN_DEFINE(GST_VERSION_MAJOR, GST_VERSION_MINOR, stereodecorr,
                  "Decorrelates loudspeaker channels for multichannel echo cancellers", plugin_init,
                  PACKAGE_VERSION, "BSD", PACKAGE, "Unknown package origin")
