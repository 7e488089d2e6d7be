// Sizes as people write them. They are doubles, since a file may claim more than 2^64 bytes.
#pragma once

#include <optional>
#include <string>
#include <string_view>

namespace jadmm {

// "1.49 GiB".
std::string format_bytes(double bytes);

// Reads "512M", "1.5 GiB", "2gb" or a plain number of bytes. Every unit is a power of 1024.
std::optional<double> parse_bytes(std::string_view text);

}  // namespace jadmm
