#include "query/text_fields.h"

#include <algorithm>

#include "parse/json_values.h"
#include "parse/logfmt.h"
#include "query/template_reach.h"

namespace clp {
namespace {

/// Whether JSON can have the value without quotes, and any reader would get it back.
bool isBareScalar(std::string_view value) {
  constexpr size_t kExactDigits = 15;
  if (value == "true" || value == "false" || value == "null") return true;
  if (value.starts_with('-')) value.remove_prefix(1);
  const std::string_view whole = value.substr(0, value.find('.'));
  const auto digits = [](std::string_view text) {
    return !text.empty() && std::ranges::all_of(text, isDigit);
  };
  return digits(whole) && whole.size() <= kExactDigits && (whole[0] != '0' || whole.size() == 1) &&
         (whole == value || digits(value.substr(whole.size() + 1)));
}

template <class Visit>
void forEachLine(std::string_view text, Visit visit) {
  while (!text.empty()) {
    const std::string_view line = text.substr(0, text.find('\n'));
    visit(line);
    text.remove_prefix(std::min(line.size() + 1, text.size()));
  }
}

}  // namespace

const Schema* TextRecordMaker::schema() {
  if (!schema_ && !schema_source_.empty()) schema_ = Schema::stored(schema_source_);
  return schema_.get();
}

void TextRecordMaker::add(std::string_view key, std::string_view value, bool escaped) {
  append(record_, record_.size() == 1 ? "\"" : ",\"");
  append(record_, key);
  append(record_, "\":");
  if (!escaped && isBareScalar(value)) return append(record_, value);
  record_.push('"');
  if (escaped) {
    append(record_, value);
  } else {
    appendEscaped(value, record_);
  }
  record_.push('"');
}

std::string_view TextRecordMaker::recordOf(std::string_view event) {
  record_.assign(1, '{');
  named_.clear();
  if (const Schema* rules = schema()) {
    forEachLine(event, [&](std::string_view line) {
      variables_.clear();
      rules->find(line, Schema::Purpose::kFields, variables_);
      for (const Variable& variable : variables_) {
        const std::string_view name = rules->nameOf(variable);
        if (std::ranges::find(named_, name) == named_.end()) named_.push_back(name);
        add(name, variable.span.of(line), false);
      }
    });
  }
  forEachLine(event, [&](std::string_view line) {
    size_t at = 0;
    while (const std::optional<LogfmtPair> pair = nextPair(line, at)) {
      if (std::ranges::find(named_, pair->key) == named_.end())
        add(pair->key, pair->value, pair->quoted);
    }
  });
  record_.push('}');
  return view(record_);
}

TextFields::TextFields(const Head& head, std::span<const JsonPath> paths)
    : TextRecordMaker(head), in_row_(head.templates.size()) {
  const auto is_text = [](const Template& one) {
    return one.traits.starts_event && !one.traits.record;
  };
  if (std::ranges::none_of(head.templates, is_text)) return;
  for (const std::string& sign : signsOf(paths)) {
    std::vector<ByteSet> positions(std::min(sign.size(), Needle::kMaxSize));
    for (size_t i = 0; i < positions.size(); ++i) positions[i].set(static_cast<uint8_t>(sign[i]));
    std::optional<Needle> needle;
    std::optional<TemplateReach> reach;
    if (!sign.empty()) reach.emplace(head, needle.emplace(positions));
    for (uint32_t id = 0; id < in_row_.size(); ++id) {
      const Template& one = head.templates[id];
      if (one.traits.record || in_row_[id] != 0 || (reach && !reach->mayMatch(one))) continue;
      in_row_[id] = 1;
      in_continuation_ |= !one.traits.starts_event;
    }
  }
}

std::vector<std::string> TextFields::signsOf(std::span<const JsonPath> paths) {
  const JsonPath any{std::nullopt};
  std::vector<std::string> signs;
  for (const JsonPath& path : paths.empty() ? std::span(&any, 1) : paths) {
    // A key may have dots, so that it is several parts of the path.
    const std::optional<std::string>& last = path.back();
    signs.push_back(last.value_or("") + "=");
    if (schema() == nullptr) continue;
    std::ranges::copy(schema()->textsOfField(last), std::back_inserter(signs));
  }
  std::ranges::sort(signs);
  signs.erase(std::unique(signs.begin(), signs.end()), signs.end());
  return signs;
}

}  // namespace clp
