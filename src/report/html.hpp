#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "base/types.hpp"

namespace jadmm::html {

// Anyone's text as text, in an element or a quoted attribute. A very long one is cut short.
std::string escaped(std::string_view text);

// The cells are HTML already. All but the first column are numbers, unless `words` says which are
// not.
std::string table(const std::vector<std::string>& header,
                  const std::vector<std::vector<std::string>>& rows, const Indices& words = {0});

// The colour of series k, as a class; beyond the palette they repeat, with dashes.
std::string series_class(Index k);
std::string legend(const std::vector<std::string>& names);

// The whole document. Its policy forbids scripts, and loading anything.
std::string page(std::string_view title, std::string_view body);

}  // namespace jadmm::html
