// The constants of MATLAB's format of version 5.
#pragma once

#include "base/types.hpp"

namespace jadmm::mat5 {

constexpr Index kHeaderBytes = 128;
constexpr Index kTagBytes = 8;

// The types of elements.
constexpr Index kInt8 = 1;
constexpr Index kUint8 = 2;
constexpr Index kInt32 = 5;
constexpr Index kUint32 = 6;
constexpr Index kDouble = 9;
constexpr Index kMatrix = 14;
constexpr Index kCompressed = 15;
constexpr Index kUtf16 = 17;

// The classes of arrays, and the flags that share their word.
constexpr Index kCellClass = 1;
constexpr Index kCharClass = 4;
constexpr Index kSparseClass = 5;
constexpr Index kDoubleClass = 6;
constexpr Index kLastNumericClass = 15;
constexpr Index kOpaqueClass = 17;
constexpr Index kLogicalFlag = 0x200;
constexpr Index kComplexFlag = 0x800;

constexpr Index padded(Index bytes) { return ceil_div(bytes, 8) * 8; }

}  // namespace jadmm::mat5
