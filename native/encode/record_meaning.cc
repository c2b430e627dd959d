#include "encode/record_meaning.h"

#include <algorithm>

#include "parse/epoch.h"
#include "parse/json_values.h"

namespace clp {

void RecordReader::reset(const RecordKeys& keys) {
  paths_ = {{"@timestamp"}, {"timestamp"}, {"time"}, {"ts"},       {"t", "$date"}, {"Timestamp"},
            {"@t"},         {"t"},         {"date"}, {"datetime"}, {"eventTime"},  {"asctime"}};
  if (keys.time) paths_ = {*keys.time};
  time_paths_ = paths_.size();
  if (keys.level) {
    paths_.push_back(*keys.level);
  } else {
    paths_.insert(paths_.end(), {{"level"},
                                 {"log", "level"},
                                 {"severity"},
                                 {"lvl"},
                                 {"levelname"},
                                 {"Level"},
                                 {"@l"},
                                 {"s"}});
  }
  finder_.emplace(paths_);
  plans_.clear();
}

std::vector<FoundValue>& RecordReader::rank(const std::vector<FoundValue>& found) {
  ranked_.clear();
  for (const FoundValue& value : found) {
    // As a number, "s" could be anything.
    const bool odd = paths_.size() > time_paths_ + 1 && value.path + 1 == paths_.size() &&
                     value.kind != JsonKind::kString;
    if (value.kind <= JsonKind::kBare && !odd) ranked_.push_back(value);
  }
  std::ranges::sort(ranked_, {}, [](const FoundValue& value) {
    return std::pair(value.path, value.text.data());
  });
  return ranked_;
}

std::optional<RecordMeaning> RecordReader::read(std::string_view text,
                                                const SourceProfile& profile) {
  const std::vector<FoundValue>* found = finder_ ? finder_->find(text, JsonText::kReal) : nullptr;
  if (found == nullptr) return {};
  RecordMeaning meaning;
  for (const FoundValue& value : rank(*found)) {
    const std::string_view scalar = unescapeJson(value.text, unescaped_);
    if (value.path < time_paths_) {
      if (!meaning.time) meaning.time = timeOfScalar(scalar, profile);
    } else if (meaning.level == Level::kUnknown) {
      meaning.level = levelOfScalar(scalar);
    }
  }
  return meaning;
}

uint32_t RecordReader::plan(std::string_view text, std::span<const SlotKind> kinds,
                            const TimeSlots& times) {
  const auto shortcut_to = [&](std::string_view value) -> Shortcut {
    if (value.size() != 1 || value[0] != kSlotByte) return {};
    const auto slot = static_cast<uint32_t>(std::count(text.data(), value.data(), kSlotByte));
    const SlotKind kind = kinds[slot];
    if (kind.type() == SlotType::kDecimal && kind.shape() <= 9)
      return {slot, kind.type(), kind.shape()};
    if (kind.type() == SlotType::kInteger && kind.shape() == 1) return {slot, kind.type(), 0};
    if (kind.type() != SlotType::kTime) return {};
    const TimeFormat& format = times.formats()[kind.shape()];
    if (format.before.find("%Y") == std::string::npos) return {};
    return {slot, kind.type(), format.digits};
  };
  Plan& plan = plans_.emplace_back();
  const std::vector<FoundValue>* found =
      finder_ ? finder_->find(text, JsonText::kTemplate) : nullptr;
  for (const FoundValue& value :
       found != nullptr ? std::span(rank(*found)) : std::span<FoundValue>()) {
    if (value.path < time_paths_) {
      if (plan.time_keys++ == 0) plan.time = shortcut_to(value.text);
    } else if (plan.level_keys++ == 0) {
      plan.level = shortcut_to(value.text);
      if (value.text.find(kSlotByte) != std::string_view::npos) continue;
      plan.constant_level = levelOfScalar(unescapeJson(value.text, unescaped_));
    }
  }
  // A key of the user's may have a digit, and then a slot in its place here.
  const auto has_digit = [](const std::optional<std::string>& part) {
    return part && std::ranges::any_of(*part, isDigit);
  };
  for (const JsonPath& path : paths_) {
    if (std::ranges::any_of(path, has_digit)) plan = {2, 2, {}, {}, {}};
  }
  return static_cast<uint32_t>(plans_.size() - 1);
}

RecordMeaning RecordReader::readRow(uint32_t plan_id, const uint64_t* values, std::string_view line,
                                    const SourceProfile& profile) {
  const Plan& plan = plans_[plan_id];
  RecordMeaning meaning;
  bool settled = true;
  if (plan.time.type == SlotType::kTime) {
    meaning.time = asSigned(values[plan.time.slot] * kPowersOfTen[9 - plan.time.fraction]);
  } else if (plan.time.slot != kNone) {
    meaning.time = epochOfNumber(asSigned(values[plan.time.slot]), plan.time.fraction);
    settled = meaning.time || plan.time_keys == 1;
  } else {
    settled = plan.time_keys == 0;
  }
  if (plan.constant_level || plan.level.type == SlotType::kInteger) {
    meaning.level =
        plan.constant_level ? *plan.constant_level : levelOfNumber(values[plan.level.slot]);
    settled &= meaning.level != Level::kUnknown || plan.level_keys == 1;
  } else {
    settled &= plan.level_keys == 0;
  }
  return settled ? meaning : read(line, profile).value_or(RecordMeaning());
}

}  // namespace clp
