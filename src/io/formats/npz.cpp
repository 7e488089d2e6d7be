// NumPy's .npz: a zip archive of named arrays, or of the parts of one of SciPy's sparse matrices.
#include <zip.h>

#include "base/errors.hpp"
#include "io/formats/format.hpp"
#include "io/formats/npy.hpp"
#include "io/reading/encoding.hpp"
#include "io/reading/variables.hpp"

namespace jadmm {
namespace {

using ZipArchive = std::shared_ptr<zip_t>;

class ZipMemberStream final : public ByteStream {
 public:
  ZipMemberStream(const std::string& label, ZipArchive archive, zip_uint64_t index)
      : ByteStream(label),
        archive_(std::move(archive)),
        member_(zip_fopen_index(archive_.get(), index, 0)) {
    if (member_ == nullptr) fail("{} cannot be read: {}", label, zip_strerror(archive_.get()));
  }
  ~ZipMemberStream() override { zip_fclose(member_); }

 private:
  Index read_some(std::span<char> out) override {
    const zip_int64_t count = zip_fread(member_, out.data(), out.size());
    if (count < 0) fail("{} is damaged: {}", name(), zip_file_strerror(member_));
    return static_cast<Index>(count);
  }

  ZipArchive archive_;
  zip_file_t* member_;
};

class NpzArchive {
 public:
  explicit NpzArchive(SharedInput input) : input_(std::move(input)) {
    zip_t* opened = zip_open(input_->plain_path().c_str(), ZIP_RDONLY, nullptr);
    if (opened == nullptr) fail("{}: the zip archive is cut short or damaged", input_->name());
    archive_.reset(opened, zip_discard);
    for (zip_uint64_t i = 0; const char* member = zip_get_name(opened, i, 0); ++i) {
      const std::string_view name = member;
      if (name.ends_with(".npy")) names_.emplace_back(name.substr(0, name.size() - 4));
      if (name.starts_with("xl/")) {
        fail("{}: this is an Excel workbook; save the sheet as CSV", input_->name());
      }
    }
    if (names_.empty()) {
      fail("{}: this zip archive holds no NumPy arrays; unpack it first", input_->name());
    }
  }

  [[nodiscard]] OpenMatrix open() const {
    if (!has("format") || !has("shape") || !has("data")) {
      return open_variables(*input_, names_, [&](const std::string& name) {
        return array(name).matrix(input_, ".npz");
      });
    }
    // The parts count as one variable, beside which a b may have been stored.
    Names names{"A"};
    for (const std::string& name : names_) {
      const Names parts{"format", "shape", "data", "indices", "indptr", "row", "col", "_is_array"};
      if (std::ranges::count(parts, name) == 0) names.push_back(name);
    }
    return open_variables(*input_, names, [&](const std::string& name) {
      return name == "A" ? sparse_matrix() : array(name).matrix(input_, ".npz");
    });
  }

 private:
  [[nodiscard]] bool has(std::string_view name) const {
    return std::ranges::count(names_, name) > 0;
  }

  [[nodiscard]] NpyArray array(const std::string& name) const {
    const std::string label = fmt::format("{}: {}", input_->name(), as_utf8(name));
    zip_stat_t status;
    if (zip_stat(archive_.get(), (name + ".npy").c_str(), 0, &status) != 0) {
      fail("{} is missing; the file holds {}", label, listed(names_));
    }
    return NpyArray::read(label, status.size, [label, archive = archive_, index = status.index] {
      return std::make_unique<ZipMemberStream>(label, archive, index);
    });
  }

  // It is stored as bytes, or as UTF-32.
  [[nodiscard]] std::string sparse_layout() const {
    const NpyArray format = array("format");
    std::string layout = format.open()->read_string(std::min(format.bytes, Index{64}));
    std::erase(layout, '\0');
    return layout;
  }

  [[nodiscard]] OpenMatrix sparse_matrix() const {
    const Numbers sizes = array("shape").numbers();
    if (sizes.count != 2) fail("{}: the sparse array must have two dimensions", input_->name());
    Vector shape(2);
    sizes.open()(shape);
    const std::string layout = sparse_layout();
    const NpyArray data = array("data");
    const Claim claim{input_, input_->name(), shape[0], shape[1],
                      fmt::format("SciPy .npz, sparse {}, {}", layout, data.type().text())};
    if (layout == "coo") {
      return coordinate_matrix(claim, 0, array("row").numbers(), array("col").numbers(),
                               data.numbers());
    }
    if (layout != "csr" && layout != "csc") {
      fail("{}: the sparse format is {}; save A.tocsc() instead", input_->name(), excerpt(layout));
    }
    return compressed_matrix(claim, layout == "csr", array("indptr").numbers(),
                             array("indices").numbers(), data.numbers());
  }

  SharedInput input_;
  ZipArchive archive_;
  Names names_;
};

}  // namespace

Format npz_format() {
  return {"a .npz file", Format::Parts::kVariables,
          [](Input& input) {
            return input.head().starts_with("PK\3\4") || input.head().starts_with("PK\5\6");
          },
          [](const SharedInput& input) { return NpzArchive(input).open(); }};
}

}  // namespace jadmm
