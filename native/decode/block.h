// A stored block, open for reading: its head, and the frames of its body as they are needed.
#pragma once

#include <memory>
#include <optional>
#include <span>
#include <vector>

#include "format/head.h"

namespace clp {

/// One thread at a time may use it.
class Block {
 public:
  /// Reads the head up to `last`. `stored_head` must be valid until all that is wanted has been
  /// read.
  explicit Block(std::string_view stored_head, HeadStep last = HeadStep::kTemplates);

  /// A block takes its body only after the last step.
  void readHeadUpTo(HeadStep last);
  bool hasTemplates() const { return read_ == HeadStep::kTemplates; }

  const Head& head() const { return head_; }
  /// A block with a row for each event of this one, or null if no event has attributes.
  Block* attributes() const { return attributes_.get(); }

  bool hasBody() const { return body_.has_value(); }
  /// `body` must stay valid for as long as this object is used.
  void setBody(std::string_view body);

  /// Checks and unpacks the part's frame, once. `kPadding` readable bytes follow the result.
  std::string_view read(const Part& part);
  /// The template of each row.
  std::span<const uint32_t> rowIds();

 private:
  Head head_;
  std::string_view stored_head_;
  HeadStep read_ = HeadStep::kSummary;
  std::optional<std::string_view> body_;
  std::vector<std::optional<Bytes>> frames_;
  PodVector<uint32_t> row_ids_;
  std::unique_ptr<Block> attributes_;
};

}  // namespace clp
