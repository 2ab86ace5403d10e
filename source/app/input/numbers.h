#pragma once

#include <cstddef>
#include <string>
#include <vector>

// Lists of numbers, which may have decimal commas. A comma with a space after it always separates.
namespace tetwave::app {

constexpr std::size_t max_list_length = 1000;

/// Separated by commas, semicolons or spaces. "5,8" is two numbers, but "0,01" and "2,5; 8" have
/// decimal commas. A text that could be read either way is an InputError.
std::vector<double> parse_list(const std::string &text);

/// A list whose length is one of `lengths`, which settles what its commas mean.
std::vector<double> parse_tuple(std::string text, const std::vector<std::size_t> &lengths);

} // namespace tetwave::app
