#include "base/json.h"

#include "base/errors.h"
#include "base/text.h"

#include <set>

namespace tetwave::internal {

Json parse_json(const std::string &text) {
  constexpr int max_depth = 16;
  std::vector<std::set<std::string>> keys;
  const auto watch = [&](int depth, Json::parse_event_t event, const Json &value) {
    if (depth > max_depth)
      reject("JSON may be nested at most {} deep", max_depth);
    if (event == Json::parse_event_t::object_start)
      keys.emplace_back();
    else if (event == Json::parse_event_t::object_end)
      keys.pop_back();
    else if (event == Json::parse_event_t::key &&
             !keys.back().insert(fold_name(value.get<std::string>())).second)
      reject("the key '{}' is given twice", excerpt(value.get<std::string>()));
    return true;
  };
  try {
    return Json::parse(text, watch, true, true);
  } catch (const Json::exception &error) {
    const std::string message = error.what();
    reject("not valid JSON: {}", message.substr(message.find(']') + 2, 200));
  }
}

} // namespace tetwave::internal
