#pragma once

// Brings the dialects of XMML that xparser accepts into one form.

#include "emulation/flame/element.hpp"

namespace ballast::flame {

/// FLAME's reader acts on the tags that it knows wherever they stand, and skips the rest. This gives a file
/// the same reading: an <xmodel> whose parts hold their own parts directly, with no lists between, under
/// today's names. Conditions, filters and sorts are kept as they are. What was skipped is added to `skipped`.
[[nodiscard]] Element outline_of(Element document, std::vector<Element>& skipped);

}  // namespace ballast::flame
