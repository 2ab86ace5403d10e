#pragma once

#include <map>
#include <mutex>

namespace tetwave::internal {

/// Values that are made once, when first asked for. Threads may share it.
template <typename Key, typename Value>
class Memo {
public:
  template <typename Make>
  const Value &operator()(const Key &key, const Make &make) {
    const std::lock_guard lock(mutex);
    const auto found = values.find(key);
    return (found != values.end() ? found : values.emplace(key, make()).first)->second;
  }

private:
  std::mutex mutex;
  std::map<Key, Value> values;
};

} // namespace tetwave::internal
