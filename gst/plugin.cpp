#include "gststereodecorr.h"
#include "package.h"

namespace {

gboolean plugin_init(GstPlugin* plugin) {
  return static_cast<gboolean>(GST_ELEMENT_REGISTER(stereodecorr, plugin) &&
                               GST_ELEMENT_REGISTER(stereoechoprobe, plugin) &&
                               GST_ELEMENT_REGISTER(stereoechocancel, plugin));
}

}  // namespace

GST_PLUGIN_DEFINE(GST_VERSION_MAJOR, GST_VERSION_MINOR, stereodecorr,
                  "Decorrelates loudspeaker channels, and cancels their echo", plugin_init,
                  PACKAGE_VERSION, "BSD", GST_PACKAGE_NAME, GST_PACKAGE_ORIGIN)
