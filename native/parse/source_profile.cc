#include "parse/source_profile.h"

#include "parse/epoch.h"

namespace clp {
namespace {

/// Turns the fields of a `TimeFormat` into strftime's, which reads them with or without padding.
std::string toStrftime(std::string side) {
  for (size_t at = side.find('%'); at != std::string::npos; at = side.find('%', at + 2)) {
    const size_t unpadded = std::string_view("nekl").find(side[at + 1]);
    if (unpadded != std::string_view::npos) side[at + 1] = "mdHI"[unpadded];
  }
  if (const size_t gap = side.find("  "); gap != std::string::npos) side.erase(gap, 1);
  return side;
}

}  // namespace

std::optional<int64_t> SourceProfile::followOn(const Stamp& stamp,
                                               std::optional<RecentTime>& recent) const {
  int year = yearOf(stamp);
  if (stamp.year < 0 && rules->year) {
    year = recent ? recent->year : *rules->year;
    const auto days_ahead = [&](int of) {
      const std::optional<int64_t> seconds = stamp.seconds(of);
      return seconds && recent ? (*seconds - recent->seconds) / kSecondsPerDay : INT32_MAX;
    };
    // A new year has begun if the date is soon in it. Lines a little out of order may go back.
    if (days_ahead(year + 1) < 120) {
      ++year;
    } else if (const int64_t days = days_ahead(year - 1); days > -7 && days <= 0) {
      --year;
    }
  }
  std::optional<int64_t> seconds = stamp.seconds(year);
  if (seconds && rules->zone && !stamp.zoned) {
    const std::optional<int64_t> previous = recent ? std::optional(recent->seconds) : std::nullopt;
    seconds = rules->zone->instantOf(*seconds, stamp.standard_time ? kMaxSeconds : previous);
  }
  if (!seconds || std::abs(*seconds) > kMaxSeconds) return {};
  recent = {*seconds, year};
  return seconds;
}

std::span<const Strftime> otherFormats() {
  static const std::array kFormats = {
      Strftime("%A, %B %d, %Y %I:%M:%S %p"),
      Strftime("%B %d, %Y %I:%M:%S %p"),
      Strftime("%B %d, %Y %H:%M:%S"),
      Strftime("%B %d, %Y %H:%M"),
      Strftime("%d %B %Y %H:%M:%S"),
      Strftime("%d-%b-%Y %H:%M:%S"),
      Strftime("%d-%b-%y %H:%M:%S"),
      Strftime("%Y%m%dT%H%M%S"),
      Strftime("%Y%m%d%H%M%S"),
      Strftime("%Y%m%d %H%M%S"),
      Strftime("%y%m%d %H%M%S"),
      Strftime("%Y-%m-%d %H.%M.%S"),
      Strftime("%Y-%m-%d-%H.%M.%S"),
      Strftime("%Y-%m-%d %I:%M %p"),
      Strftime("%Y-%m-%d %H:%M"),
      Strftime("%Y-%m-%dT%H:%M"),
      Strftime("%m/%d/%Y %I:%M %p", true),
      Strftime("%m/%d/%Y %H:%M", true),
      Strftime("%m.%d.%Y %H:%M", true),
  };
  return kFormats;
}

WrittenTime timeInValue(std::string_view text, const SourceProfile& profile, Stamp& stamp) {
  constexpr size_t kLongestDate = 32;
  if (profile.format != nullptr && profile.format->readAt(text, 0, profile.order, stamp))
    return {&stamp};
  if (readFirstStamp(text, kLongestDate, profile.order, stamp))
    return {stamp.begin == 0 ? &stamp : nullptr};
  const bool number = std::ranges::all_of(text, [](char c) { return isDigit(c) || c == '.'; });
  return {nullptr, number ? epochOfText(text) : std::nullopt};
}

TimeForm describeTime(std::string_view text, WrittenTime time, int64_t nanoseconds,
                      const SourceProfile& profile) {
  if (time.stamp == nullptr) return {"epoch", {}, false};
  const Stamp& stamp = *time.stamp;
  TimeForm form{"", {}, stamp.ambiguous && profile.order_guessed};
  if (stamp.year < 0) {
    // A zone may have moved the instant over the turn of the year.
    const int64_t days = floorDivide(nanoseconds, kNanosPerSecond * kSecondsPerDay);
    form.year = dateOf(days + (stamp.month <= 6 ? 2 : -2)).year;
  }
  if (stamp.strftime != nullptr) {
    form.format = stamp.strftime->source();
    if (stamp.order == DateOrder::kDayFirst) std::swap(form.format[1], form.format[4]);
    return form;
  }
  const TimeFormat format = formatOf(text, stamp);
  form.format = toStrftime(format.before) + "%S";
  if (stamp.digits != 0) form.format += {stamp.separator, '%', 'f'};
  std::string_view after = format.after;
  if (stamp.suffix_half != 0) {
    form.format += after.substr(0, after.find("%p") + 2);
    after.remove_prefix(after.find("%p") + 2);
  }
  if (stamp.zoned) form.format += after.starts_with(' ') ? " %z" : "%z";
  if (stamp.suffix_year != 0) form.format += stamp.zoned || after == " %Y" ? " %Y" : " %Z %Y";
  return form;
}

}  // namespace clp
