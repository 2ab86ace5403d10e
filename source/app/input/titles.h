#pragma once

#include "app/input/columns.h"

// What the header of a file of columns says.
namespace tetwave::app {

/// The place of each column of numbers, then that of the names or one past the last field.
/// `is_number` is for the fields of the first row, and `header` is empty or as long as that.
std::vector<std::size_t> find_places(const std::vector<std::string> &header,
                                     const std::vector<bool> &is_number,
                                     const ColumnLayout &layout);

/// Warns of the titles at those places that are not understood, or that name a unit other than
/// SI's. `units` is a row of units below the header, or empty.
Warnings check_titles(const std::vector<std::string> &header, const std::vector<std::string> &units,
                      const std::vector<std::size_t> &places, const ColumnLayout &layout);

/// Whether those of the words that name columns do so in the usual order, and none is a unit other
/// than SI's.
bool is_usual_order(const std::vector<std::string> &words, const ColumnLayout &layout);

/// Whether a title is one that the layout knows.
bool is_known_title(const std::string &title, const ColumnLayout &layout);

} // namespace tetwave::app
