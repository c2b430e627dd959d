#include "decode/block.h"

#include "format/frame.h"

namespace clp {

Block::Block(std::string_view stored_head, HeadStep last) : stored_head_(stored_head) {
  readHeadStep(stored_head, HeadStep::kSummary, head_);
  readHeadUpTo(last);
}

void Block::readHeadUpTo(HeadStep last) {
  if (read_ >= last) return;
  if (read_ < HeadStep::kNodes) readHeadStep(stored_head_, read_ = HeadStep::kNodes, head_);
  if (last == HeadStep::kNodes) return;
  readHeadStep(stored_head_, read_ = HeadStep::kTemplates, head_);
  frames_.resize(head_.frames.size());
  if (head_.attributes_head.empty()) return;
  attributes_ = std::make_unique<Block>(head_.attributes_head, HeadStep::kNodes);
  const Head& attributes = attributes_->head_;
  if (!attributes.attributes_head.empty() || attributes.framesSize() != head_.attributes_body_size)
    throwDamaged("the attributes are malformed");
  attributes_->readHeadUpTo(HeadStep::kTemplates);
}

void Block::setBody(std::string_view body) {
  if (!hasTemplates() || body_) throw std::logic_error("the block cannot take a body");
  const uint64_t own = head_.framesSize();
  if (body.size() != own + head_.attributes_body_size)
    throwDamaged("the body is not the size that the head gives");
  countValues(head_);
  body_ = body;
  if (attributes_) attributes_->setBody(body.substr(own));
}

std::string_view Block::read(const Part& part) {
  static constexpr std::array<char, kPadding> kNothing{};
  if (part.size == 0) return {kNothing.data(), 0};
  std::optional<Bytes>& unpacked = frames_[part.frame];
  if (!unpacked) {
    if (!body_) throw std::logic_error("the block has not been given its body");
    const Frame& frame = head_.frames[part.frame];
    const std::string_view stored = body_->substr(frame.offset, frame.stored_size);
    if (checksum(stored) != frame.checksum) throwDamaged("a column's checksum is wrong");
    Bytes bytes;
    unpackFrame(stored, frame.size, bytes);
    unpacked = std::move(bytes);
  }
  return view(*unpacked).substr(part.offset, part.size);
}

std::span<const uint32_t> Block::rowIds() {
  if (row_ids_.size() != head_.rows) {
    PodVector<uint32_t> ids;
    ids.resize(head_.rows);
    readIds(ByteReader(read(head_.row_ids)), head_.row_id_coding,
            static_cast<uint32_t>(head_.templates.size()), ids);
    row_ids_ = std::move(ids);
  }
  return row_ids_;
}

}  // namespace clp
