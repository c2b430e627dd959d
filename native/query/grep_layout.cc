#include "query/grep_layout.h"

#include <stdexcept>

namespace clp {
namespace {

// grep's own colours.
constexpr std::string_view kMatchColor = "\x1b[01;31m\x1b[K";
constexpr std::string_view kNameColor = "\x1b[35m\x1b[K";
constexpr std::string_view kNumberColor = "\x1b[32m\x1b[K";
constexpr std::string_view kSeparatorColor = "\x1b[36m\x1b[K";
constexpr std::string_view kNoColor = "\x1b[m\x1b[K";

class LineWriter {
 public:
  LineWriter(std::string_view text, const GrepLayout& layout, Bytes& out)
      : text_(text), layout_(layout), highlights_(layout.highlights), out_(out) {}

  void gap() {
    paint(kSeparatorColor, "--");
    out_.push('\n');
  }

  void prefix(const GrepLayout::Source& source, uint64_t line, bool context) {
    const std::string_view separator = context ? "-" : ":";
    if (layout_.names) {
      paint(kNameColor, source.name);
      paint(kSeparatorColor, separator);
    }
    if (layout_.line_numbers) {
      std::array<char, kMaxPrintedValue> digits;  // NOLINT(*-member-init)
      paint(kNumberColor, {digits.data(), printDigits(digits.data(), source.first_line + line, 1)});
      paint(kSeparatorColor, separator);
    }
  }

  /// Writes the text from `begin` to `end`, and a newline.
  void line(size_t begin, size_t end) {
    for (; highlights_.size() >= 2 && highlights_[0] < end; highlights_ = highlights_.subspan(2)) {
      const size_t from = std::max<size_t>(highlights_[0], begin);
      append(out_, text_.substr(begin, from - begin));
      begin = std::clamp<size_t>(highlights_[1], from, end);
      paint(kMatchColor, text_.substr(from, begin - from));
    }
    append(out_, text_.substr(begin, end - begin));
    out_.push('\n');
  }

 private:
  void paint(std::string_view color, std::string_view text) {
    if (layout_.color) append(out_, color);
    append(out_, text);
    if (layout_.color) append(out_, kNoColor);
  }

  std::string_view text_;
  const GrepLayout& layout_;
  std::span<const uint32_t> highlights_;
  Bytes& out_;
};

}  // namespace

void layOut(std::string_view text, std::span<const PrintedUnit> units,
            std::span<const ShownUnit> shown, const GrepLayout& layout, Bytes& out) {
  LineWriter writer(text, layout, out);
  for (const auto [index, flags] : shown) {
    if (index >= units.size()) throw std::out_of_range("no such unit");
    const PrintedUnit& unit = units[index];
    const std::string_view through = text.substr(0, unit.end);
    if ((flags & ShownUnit::kAfterGap) != 0) writer.gap();
    uint64_t line = unit.line;
    for (size_t at = index == 0 ? 0 : units[index - 1].end; at < through.size(); ++line) {
      const size_t end = std::min(through.find('\n', at), through.size());
      writer.prefix(layout.sources.at(unit.source), line, (flags & ShownUnit::kContext) != 0);
      writer.line(at, end);
      at = end + 1;
    }
  }
}

}  // namespace clp
