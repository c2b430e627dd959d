// Finds whether a line of text opens an event, and where it has its time (docs/events.md).
#pragma once

#include "parse/source_profile.h"

namespace clp {

/// Whether only decoration comes before the stamp: brackets, colours, a level, or "time=".
bool leads(std::string_view line, const Stamp& stamp);

/// The epoch in a blank-separated field.
std::optional<int64_t> epochInField(std::string_view line, size_t field);

/// One thread at a time may use it.
class HeaderReader {
 public:
  /// `profile` must outlive this.
  explicit HeaderReader(const SourceProfile& profile)
      : profile_(profile),
        own_rules_(profile.rules && profile.rules->startEvents()),
        plain_(!own_rules_ && profile.format == nullptr && profile.epoch_field < 0) {}

  /// Empty if the line continues an event. `first` is what `readFirstStamp` finds in it, or null.
  /// The result is valid until the next call.
  std::optional<WrittenTime> read(std::string_view line, const Stamp* first) {
    if (plain_ && first == nullptr) return {};
    if (plain_ && first->begin == 0) return WrittenTime{first};
    return own_rules_ ? readByRules(line, first) : readUsual(line, first, profile_.inner_stamps);
  }
  std::optional<WrittenTime> read(std::string_view line) {
    return read(line,
                readFirstStamp(line, kStampReach, profile_.order, first_) ? &first_ : nullptr);
  }

 private:
  std::optional<WrittenTime> readUsual(std::string_view line, const Stamp* first, bool anywhere);
  std::optional<WrittenTime> readByRules(std::string_view line, const Stamp* first);

  const SourceProfile& profile_;
  bool own_rules_;
  /// Only a stamp of the usual forms can start an event.
  bool plain_;
  Stamp first_;
  Stamp other_;
};

}  // namespace clp
