#include "base/buffer.hpp"
#include "base/bytes.hpp"
#include "base/errors.hpp"
#include "tests/support/support.hpp"

namespace jadmm::test {
namespace {

TEST(Share, CoversEveryIndexOnceAndEvenly) {
  for (const Index count : {Index{0}, Index{3}, Index{100}, (Index{1} << 33) + 5}) {
    for (const Index parts : {1, 2, 7, 80}) {
      Index next = 9;
      for (Index part = 0; part < parts; ++part) {
        const Range range = share({9, count}, part, parts);
        EXPECT_EQ(range.first, next);
        EXPECT_LE(range.count - count / parts, 1U);
        next = range.end();
      }
      EXPECT_EQ(next, 9 + count);
    }
  }
}

TEST(Overlap, OfDisjointRangesIsEmpty) {
  EXPECT_EQ(overlap({0, 5}, {3, 9}), (Range{3, 2}));
  EXPECT_EQ(overlap({0, 2}, {3, 9}).count, 0U);
}

TEST(Narrow, RefusesWhatAnIntCannotHold) {
  EXPECT_EQ(narrow<int>(Index{2147483647}), 2147483647);
  EXPECT_THROW(narrow<int>(Index{2147483648}), InputError);
}

TEST(Bytes, AreReadAsPeopleWriteThem) {
  for (const char* text : {"512M", "512m", "512 MB", "512MiB", "0.5G", "536870912"}) {
    EXPECT_EQ(parse_bytes(text), 536870912.0) << text;
  }
  for (const char* text : {"", "M", "-1G", "12 parsecs", "nan", "1,5G", "4Gx"}) {
    EXPECT_FALSE(parse_bytes(text)) << text;
  }
  EXPECT_EQ(format_bytes(1.6e9), "1.49 GiB");
  EXPECT_EQ(format_bytes(12), "12 B");
}

TEST(Buffer, IsZeroAndWritableToItsEnd) {
  for (const Index size : {1, 1000, 300000}) {
    const Buffer buffer(size);
    ASSERT_EQ(buffer.span().size(), size);
    EXPECT_EQ(buffer.span().back()++, 0);
  }
  EXPECT_THROW(Buffer(Index{1} << 58), std::bad_alloc);
}

}  // namespace
}  // namespace jadmm::test
