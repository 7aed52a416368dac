#pragma once

// Translates XMML's conditions, filters and values into C expressions.

#include <map>

#include "emulation/flame/description.hpp"
#include "emulation/flame/element.hpp"

namespace ballast::flame {

/// What a condition or a filter may speak of.
struct RuleScope {
  const Record& agent;
  /// Null in a condition.
  const Record* message;
  /// The iterations in each time unit.
  const std::map<std::string, double>& periods;
};

/// The C form of a <condition> or a <filter>.
[[nodiscard]] std::string rule_code(const Element& rule, const RuleScope& scope);

/// For a valid <filter> that only equates an agent's variable with a message's, their names.
[[nodiscard]] std::optional<std::pair<std::string, std::string>> equated_in(const Element& filter);

/// The C form of a value such as a.wage * 2.
[[nodiscard]] std::string value_code(std::string_view text, const Source& source, const RuleScope& scope);

}  // namespace ballast::flame
