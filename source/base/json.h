#pragma once

#include <nlohmann/json.hpp>

#include <string>

namespace tetwave::internal {

using Json = nlohmann::ordered_json;

/// Parses JSON with optional comments. Bad syntax, a repeated key and deep nesting are
/// InputErrors.
Json parse_json(const std::string &text);

} // namespace tetwave::internal
