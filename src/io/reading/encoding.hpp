#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "io/reading/byte_stream.hpp"

namespace jadmm {

// "UTF-16LE" or the like, if that is how a text with this start is encoded; else empty.
std::string wide_encoding(std::string_view head);

Stream utf8_stream(Stream encoded, const std::string& encoding);

// Empty if `text` is not valid in the encoding `from`. The names are iconv's.
std::optional<std::string> recode(std::string_view text, const char* from, const char* to);

bool is_utf8(std::string_view text);

// Reads what is not UTF-8 as Windows-1252, the commonest of the legacy code pages.
std::string as_utf8(std::string_view text);

// For comparing names whatever their letter case.
std::wstring fold_case(std::string_view text);

// Quoted, and short enough for a message.
std::string excerpt(std::string_view text);

}  // namespace jadmm
