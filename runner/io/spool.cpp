#include "runner/io/spool.hpp"

#include <stdexcept>

namespace ramify::detail {

std::optional<Spool::Stretch> Spool::append(const std::string& text) {
    if (!file_) {
        file_.reset(std::tmpfile());
    }
    if (!file_ || std::fseek(file_.get(), 0, SEEK_END) != 0) {
        return std::nullopt;
    }
    const Stretch stretch{std::ftell(file_.get()), text.size()};
    const bool is_written =
        std::fwrite(text.data(), 1, text.size(), file_.get()) == text.size() && std::fflush(file_.get()) == 0;
    return is_written ? std::optional{stretch} : std::nullopt;
}

std::string Spool::text_at(Stretch stretch) const {
    std::string text(stretch.size, ' ');
    if (std::fseek(file_.get(), stretch.start, SEEK_SET) != 0 ||
        std::fread(text.data(), 1, text.size(), file_.get()) != text.size()) {
        throw std::runtime_error{"cannot read a temporary file back"};
    }
    return text;
}

} // namespace ramify::detail
