#pragma once

#include <string>
#include <vector>

#include "base/types.hpp"

namespace jadmm {

// A plot as inline SVG, whose size is bounded by its pixels and not by its data. Points that an
// axis cannot show, such as a NaN, are left out.
class Chart {
 public:
  struct Axis {
    std::string title;
    bool logarithmic = false;
    bool reversed = false;
    bool whole = false;  // only whole numbers get ticks
  };
  struct Point {
    double x = 0;
    double y = 0;
  };
  using Points = std::vector<Point>;

  Chart(Axis x, Axis y) : x_(std::move(x)), y_(std::move(y)) {}

  // `style` is a class of the page, and `name` anyone's text, shown under the pointer.
  void line(Points points, std::string style, std::string name);
  void stems(Points points, std::string style, std::string name);  // from zero
  void bar(Point corner, Point opposite, std::string style, std::string name);

  [[nodiscard]] std::string svg() const;

 private:
  struct Mark {
    enum class Kind { kLine, kStems, kBar } kind;
    Points points;
    std::string style;
    std::string name;
  };
  class Scale;

  void add(Mark mark);
  static std::string draw(const Mark& mark, const Scale& x, const Scale& y);

  Axis x_;
  Axis y_;
  std::vector<Mark> marks_;
};

}  // namespace jadmm
