#include "parse/probe.h"

#include <algorithm>

#include "parse/headers.h"

namespace clp {
namespace {

constexpr size_t kEpochFields = 8;
constexpr size_t kLinesRead = 200;

/// Removes the first line, which a carriage return ends too.
std::string_view takeLine(std::string_view& text) {
  const std::string_view line = text.substr(0, findLineEnd(text, 0));
  text.remove_prefix(std::min(line.size() + 1, text.size()));
  return line;
}

/// Lines that may have a time of their own: IIS and others put comments before their first.
std::vector<std::string_view> sampleOf(std::string_view start) {
  std::vector<std::string_view> lines;
  for (start = start.substr(0, kProbeBytes); !start.empty() && lines.size() < kLinesRead;) {
    const std::string_view line = takeLine(start);
    if (!line.empty() && !isBlank(line[0]) && line[0] != '{' && !line.starts_with("#Date:"))
      lines.push_back(line);
  }
  return lines;
}

/// Where the lines of a sample have stamps of one kind.
struct Census {
  size_t leading = 0;
  size_t inner = 0;
  bool first_is_inner = false;

  /// `read(line, stamp)` returns whether the line has one.
  template <class Read>
  Census(std::span<const std::string_view> lines, Read read) {
    for (const std::string_view& line : lines) {
      Stamp stamp;
      if (!read(line, stamp)) continue;
      if (leads(line, stamp)) {
        ++leading;
      } else if (stamp.dated) {
        ++inner;
        first_is_inner |= &line == lines.data();
      }
    }
  }
};

void findPlaceOfTime(std::span<const std::string_view> lines, SourceProfile& profile) {
  if (profile.format != nullptr) {
    const Census own(lines, [&](std::string_view line, Stamp& stamp) {
      return profile.format->readFirst(line, kStampReach, profile.order, stamp);
    });
    profile.inner_stamps = own.inner > own.leading;
    if (own.inner + own.leading > 0) return;
  }
  const Census usual(lines, [&](std::string_view line, Stamp& stamp) {
    return readFirstStamp(line, kStampReach, profile.order, stamp);
  });
  std::array<size_t, kEpochFields> epochs{};
  for (size_t field = 0; field < kEpochFields; ++field) {
    for (const std::string_view line : lines) epochs[field] += epochInField(line, field) ? 1 : 0;
  }
  // A log that opens with such a line may go on with long stack traces, so it needs fewer.
  const bool first_has_time = usual.first_is_inner || (!lines.empty() && epochInField(lines[0], 0));
  const auto most = [&](size_t count) {
    return count > usual.leading && count * (first_has_time ? 4 : 2) > lines.size();
  };
  const auto* best = std::ranges::max_element(epochs);
  profile.inner_stamps = most(usual.inner) && usual.inner >= *best;
  if (profile.inner_stamps) return;
  if (most(*best)) profile.epoch_field = static_cast<int32_t>(best - epochs.data());
  if (most(*best) || usual.leading > 0 || profile.format != nullptr) return;
  size_t found = lines.size() / 8;
  for (const Strftime& format : otherFormats()) {
    const Census other(lines, [&](std::string_view line, Stamp& stamp) {
      // Only a plausible date counts, since some of these formats are plain digits.
      return format.readFirst(line, 2, profile.order, stamp) && stamp.year >= 1970 &&
             stamp.year <= 2100 && stamp.seconds(0);
    });
    if (other.leading <= found) continue;
    found = other.leading;
    profile.format = &format;
  }
}

/// What the dates of a source would be, if they were written in one order.
struct Reading {
  DateOrder order;
  bool possible = true;
  /// Two lines in a row are hours apart in another reading, and weeks apart in this one.
  bool leaps = false;
  std::optional<int64_t> first = {};
  int64_t last = 0;
  int64_t step = 0;
};

/// Settles the order of day and month by the dates that only one order can give, or that it alone
/// keeps close together. Until then it guesses.
class OrderFinder {
 public:
  explicit OrderFinder(SourceProfile& profile) : profile_(profile) {}

  void read(std::string_view text) {
    const char* const give_up = text.data() + std::min(text.size(), kProbeBytes);
    bool found = false;
    // Of the lines of one day, only the first and the last tell anything.
    std::string_view passed;
    for (size_t lines = 0; !text.empty() && !settled(); ++lines) {
      if (!found && (text.data() > give_up || lines > kLinesRead)) return;
      const std::string_view line = takeLine(text);
      if (found && line.starts_with(through_date_)) {
        passed = line;
      } else if (!line.empty() && !isBlank(line[0])) {
        take(std::exchange(passed, {}));
        found |= take(line);
      }
    }
    if (!found) return;
    // Nothing is logged after the mtime, and much just before it. Then the shorter span is
    // likelier, and so is the later date.
    const int64_t latest = daysOf(profile_.latest) * kSecondsPerDay;
    const auto doubt = [&](const Reading& one) {
      const int64_t first = one.first.value_or(0);
      const bool unusual = one.order != (dotted_ ? DateOrder::kDayFirst : DateOrder::kMonthFirst);
      const bool recent = one.last <= latest && one.last >= latest - 4 * kSecondsPerDay;
      return std::tuple(!one.possible, one.leaps, one.last > latest, !recent,
                        std::abs(one.last - first),
                        -dateOf(floorDivide(first, kSecondsPerDay)).year, unusual);
    };
    const Reading& best = *std::ranges::min_element(readings_, {}, doubt);
    profile_.order = best.order;
    profile_.order_guessed = std::ranges::any_of(readings_, [&](const Reading& one) {
      return one.possible && !one.leaps && (one.first != best.first || one.last != best.last);
    });
  }

 private:
  bool settled() const {
    return std::ranges::count_if(
               readings_, [](const Reading& one) { return one.possible && !one.leaps; }) <= 1;
  }

  /// Returns whether the line has an ambiguous date.
  bool take(std::string_view line) {
    std::array<std::optional<int64_t>, 3> times;
    for (size_t i = 0; i < readings_.size(); ++i) {
      Stamp stamp;
      const DateOrder order = readings_[i].order;
      const bool found =
          readFirstStamp(line, line.starts_with('{') ? line.size() : kStampReach, order, stamp) ||
          (profile_.format != nullptr && profile_.format->readFirst(line, 2, order, stamp));
      if (!found || !stamp.ambiguous) return false;
      if (stamp.order == order) times[i] = stamp.seconds(0);
      through_date_ = line.substr(0, line.find_first_of(" ,\t", stamp.begin + 4));
      dotted_ = line.substr(stamp.begin, 8).find('/') == std::string_view::npos;
    }
    if (times == decltype(times)()) return true;
    int64_t least_step = INT64_MAX;
    for (size_t i = 0; i < readings_.size(); ++i) {
      Reading& one = readings_[i];
      const std::optional<int64_t> time = times[i];
      one.possible &= time.has_value();
      if (!time || !one.possible) continue;
      one.step = one.first ? std::abs(*time - one.last) : 0;
      one.first = one.first.value_or(*time);
      one.last = *time;
      least_step = std::min(least_step, one.step);
    }
    for (Reading& one : readings_)
      one.leaps |= least_step < kSecondsPerDay / 2 && one.step > 20 * kSecondsPerDay;
    return true;
  }

  SourceProfile& profile_;
  std::array<Reading, 3> readings_{
      {{DateOrder::kMonthFirst}, {DateOrder::kDayFirst}, {DateOrder::kYearFirst}}};
  /// The last line that was taken, up to the end of its date.
  std::string_view through_date_;
  /// Dates with dots or dashes are mostly European.
  bool dotted_ = false;
};

}  // namespace

SourceProfile probeSource(std::string_view start, int64_t modified,
                          std::shared_ptr<const SourceRules> rules) {
  start = withoutByteOrderMark(start);
  SourceProfile profile;
  // Two days allow for a zone ahead of UTC, and for a clock that is a little off.
  profile.latest = dateOf(std::clamp<int64_t>(modified, 0, kMaxSeconds) / kSecondsPerDay + 2);
  if (rules && rules->year) profile.latest = {*rules->year, 12, 31};
  if (rules && rules->format) {
    profile.format = &*rules->format;
    profile.order = rules->format->order();
  }
  profile.rules = std::move(rules);
  profile.wrapper = wrapperOf(start);
  findPlaceOfTime(sampleOf(start), profile);
  if (!profile.rules || !profile.rules->format) OrderFinder(profile).read(start);
  return profile;
}

}  // namespace clp
