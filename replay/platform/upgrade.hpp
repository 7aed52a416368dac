#pragma once

// Platform files of older versions of SimGrid.

#include <pugixml.hpp>

#include "replay/platform/platform_file.hpp"

namespace ballast {

/// Rewrites one element of DTD version 3 or 4 in the words of 4.1. True if it changed anything.
/// An element that SimGrid no longer knows, and that has no bearing on a prediction, loses its name.
bool upgrade_element(pugi::xml_node element, const Source& source, PlatformFile& platform);

}  // namespace ballast
