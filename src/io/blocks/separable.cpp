// Any mix of the library's functions and matrices. A new function is a line in kFunctionReaders.
#include <fmt/ranges.h>

#include <array>

#include "io/blocks/layouts.hpp"

namespace jadmm {
namespace {

using In = const ArrayFile&;

struct FunctionReader {
  std::string_view name;
  SharedFunction (*read)(In group, Index size);
};

SharedFunction read_nuclear_norm(In g, Index size) {
  const Index rows = g.count("rows");
  if (rows == 0 || size % rows != 0) fail("{} variables are no matrix of {} rows", size, rows);
  return functions::nuclear_norm(rows, size / rows, g.number("weight", 1));
}

constexpr std::array<FunctionReader, 12> kFunctionReaders{{
    {"zero", [](In, Index n) { return functions::penalty(n, {}); }},
    {"l1",
     [](In g, Index n) {
       return functions::penalty(n, {spelled_out(g.list("weight"), "weight", n, 1)});
     }},
    {"penalty",
     [](In g, Index n) {
       return functions::penalty(n, {g.list("absolute"), g.list("quadratic"), g.list("centre"),
                                     g.list("lower"), g.list("upper")});
     }},
    {"linear",
     [](In g, Index n) {
       return functions::linear(spelled_out(g.list("cost", true), "cost", n), g.list("lower"),
                                g.list("upper"));
     }},
    {"group-norm",
     [](In g, Index n) {
       return functions::group_norm(n, g.count("group_size", n), g.number("weight", 1));
     }},
    {"ball",
     [](In g, Index n) { return functions::ball(n, g.number("radius"), g.list("centre")); }},
    {"huber",
     [](In g, Index n) { return functions::huber(n, g.number("delta", 1), g.list("centre")); }},
    {"logistic", [](In g, Index) { return functions::logistic(g.list("labels", true)); }},
    {"softplus-cost",
     [](In g, Index n) {
       return functions::softplus_cost(spelled_out(g.list("a", true), "a", n), g.list("b", true),
                                       g.list("c"), g.list("d"));
     }},
    {"quadratic", [](In g, Index) { return functions::quadratic(g.matrix("H"), g.list("q")); }},
    {"least-squares",
     [](In g, Index) { return functions::least_squares(g.matrix("C"), g.list("d")); }},
    {"nuclear-norm", read_nuclear_norm},
}};

SharedFunction read_function(In group, Index size) {
  const std::string name = group.text("function");
  std::vector<std::string_view> names;
  for (const FunctionReader& reader : kFunctionReaders) {
    if (reader.name == name) return reader.read(group, size);
    names.push_back(reader.name);
  }
  fail("function is '{}', but must be one of: {}", name, fmt::join(names, ", "));
}

Block read_block(In group, Index rows) {
  Block block{nullptr, nullptr, group.count("first_row", 0)};
  if (block.first_row >= rows) fail("first_row is {}, but b has {} entries", block.first_row, rows);
  const Index left = rows - block.first_row;
  if (group.has("A")) {
    block.a = group.matrix("A");
  } else {
    if (!group.has("identity")) fail("it has neither the matrix A nor the factor 'identity'");
    block.a =
        matrices::identity(std::min(group.count("size", left), left + 1), group.number("identity"));
  }
  if (block.a->rows() < left && !group.has("first_row"))
    fail("its matrix has {} rows and b has {}; if that is meant, give first_row", block.a->rows(),
         rows);
  block.f = as_block_function(read_function(group, block.a->cols()), block.a->cols());
  group.require_all_used();
  return block;
}

}  // namespace

BlockList read_separable(const BlockSource& source) {
  const ArrayFile file(source.input);
  const ArrayFile blocks = file.group("blocks");
  const Vector b = file.list("b", true);
  const auto block = [&](Index i) { return read_block(blocks.group(fmt::to_string(i)), b.size()); };
  return {source.own(blocks.members().size(), block), b};
}

}  // namespace jadmm
