#include "runner/run/batch_sums.hpp"

namespace ramify::detail {

void BatchSums::add(std::uint64_t batch, Summary summary) {
    add({batch, 1, std::move(summary)});
}

void BatchSums::append(const BatchSums& later) {
    history_ = blocks_.empty() ? later.history_ : history_;
    if (!blocks_.empty() && !later.blocks_.empty() &&
        blocks_.back().first + blocks_.back().count != later.blocks_.front().first) {
        join_blocks();
    }
    for (const Block& block : later.blocks_) {
        add(block);
    }
}

void BatchSums::join_blocks() {
    if (blocks_.size() > 1) {
        blocks_ = {{blocks_.front().first, 0, total()}}; // with a count of 0, it pairs with none
    }
}

void BatchSums::add(Block block) {
    cost_ += block.summary.cost;
    while (!blocks_.empty() && blocks_.back().count == block.count &&
           blocks_.back().first == (block.first ^ block.count)) {
        blocks_.back().summary += block.summary;
        block = std::move(blocks_.back());
        block.count *= 2;
        blocks_.pop_back();
    }
    const Scores& scores = block.summary.scores;
    if (block.first == 0 && block.count != 0 && scores.exposure() != 0 &&
        (history_.empty() || history_.back().count < scores.count())) {
        history_.push_back(scores.statistics());
    }
    blocks_.push_back(std::move(block));
}

Summary BatchSums::total() const {
    Summary sum;
    for (const Block& block : blocks_) {
        sum += block.summary;
    }
    return sum;
}

} // namespace ramify::detail
