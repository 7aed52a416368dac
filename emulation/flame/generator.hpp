#pragma once

// Generates a FLAME model's headers and glue code, in place of xparser.

#include "emulation/flame/description.hpp"

namespace ballast::flame {

// The C that a model's function files are compiled with.

/// header.h
[[nodiscard]] std::string model_header(const Description& model);
/// NAME_agent_header.h
[[nodiscard]] std::string agent_header(const AgentType& agent);
/// Conditions, filters, sort keys and accessors: all generated code that looks at a running agent or a
/// message.
[[nodiscard]] std::string rules_source(const Description& model);
/// Arrays, messages, new agents, and the table that the engine runs.
[[nodiscard]] std::string glue_source(const Description& model);

/// The C functions in `rules_source` that belong to a function of the model.
[[nodiscard]] std::vector<std::string> rules_of(const Description& model, std::size_t function);

}  // namespace ballast::flame
