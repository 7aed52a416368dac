#pragma once

// Runs a compiled FLAME model's functions as the phases of an engine model.

#include <filesystem>

#include "emulation/model/model.hpp"
#include "emulation/model/parameters.hpp"

namespace ballast::flame {

/// The engine's model for the package in `folder`. With `trims_messages`, only fields that are read travel.
[[nodiscard]] Model make_model(const std::filesystem::path& folder, Parameters& parameters,
                               bool trims_messages);

}  // namespace ballast::flame
