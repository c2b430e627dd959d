#include "parse/wrapper.h"

#include "parse/json_values.h"

namespace clp {
namespace {

std::optional<uint8_t> streamOf(std::string_view name) {
  if (name != "stdout" && name != "stderr") return {};
  return name == "stderr" ? 1 : 0;
}

struct DockerVisitor : JsonVisitor {
  std::string_view last_key;
  std::optional<std::string_view> log;
  std::optional<uint8_t> stream;
  bool timed = false;

  bool key(std::string_view name) {
    last_key = name;
    return true;
  }
  static bool enter(JsonKind /*kind*/) { return false; }
  void value(JsonKind kind, std::string_view text, bool /*in_array*/) {
    if (kind != JsonKind::kString) return;
    if (last_key == "log") log = text;
    if (last_key == "stream") stream = streamOf(text);
    timed |= last_key == "time";
  }
};

std::optional<WrappedLine> readDocker(std::string_view line) {
  DockerVisitor found;
  if (!line.starts_with('{') || !scanRecord(line, JsonText::kReal, found) || !found.log ||
      !found.stream || !found.timed) {
    return {};
  }
  const std::string_view log = *found.log;
  const std::string_view before = log.substr(0, log.size() - 1);
  const size_t backslashes = before.size() - (before.find_last_not_of('\\') + 1);
  const bool whole = log.ends_with('n') && backslashes % 2 == 1;
  return WrappedLine{log.substr(0, log.size() - (whole ? 2 : 0)), true, *found.stream, !whole};
}

std::optional<WrappedLine> readCri(std::string_view line) {
  constexpr size_t kShortestTime = 20;
  constexpr size_t kLongestTime = 35;
  const size_t time = line.substr(0, kLongestTime + 1).find(' ');
  if (time == std::string_view::npos || time < kShortestTime || line[4] != '-' || line[10] != 'T')
    return {};
  line.remove_prefix(time + 1);
  const std::optional<uint8_t> stream = streamOf(line.substr(0, 6));
  if (!stream || !line.substr(6).starts_with(' ')) return {};
  line.remove_prefix(7);
  // More tags may follow the first, after colons.
  const std::string_view tags = line.substr(0, line.find_first_of(" \r"));
  const std::string_view tag = tags.substr(0, tags.find(':'));
  if (tag != "F" && tag != "P") return {};
  return WrappedLine{line.substr(std::min(tags.size() + 1, line.size())), false, *stream,
                     tag == "P"};
}

}  // namespace

std::string_view WrappedLine::text(Bytes& buffer) const {
  return escaped ? unescapeJson(written, buffer) : written;
}

std::optional<WrappedLine> readWrapped(Wrapper wrapper, std::string_view line) {
  if (wrapper == Wrapper::kNone) return {};
  return wrapper == Wrapper::kDocker ? readDocker(line) : readCri(line);
}

Wrapper wrapperOf(std::string_view start) {
  constexpr size_t kLongestLines = size_t{256} << 10;
  constexpr size_t kDockerPieceBytes = size_t{16} << 10;
  start = start.substr(0, kLongestLines);
  size_t shortest_piece = SIZE_MAX;
  for (int others = 0; others < 2 && !start.empty();) {
    const std::string_view line = start.substr(0, start.find('\n'));
    if (readCri(line)) return Wrapper::kCri;
    // Shippers write records with the same keys, but never with the newline that ends a line.
    const std::optional<WrappedLine> docker = readDocker(line);
    if (docker && !docker->partial) return Wrapper::kDocker;
    if (docker) shortest_piece = std::min(shortest_piece, docker->written.size());
    others += docker ? 0 : 1;
    start.remove_prefix(std::min(line.size() + 1, start.size()));
  }
  const bool long_first_line = shortest_piece >= kDockerPieceBytes && shortest_piece != SIZE_MAX;
  return long_first_line ? Wrapper::kDocker : Wrapper::kNone;
}

}  // namespace clp
