#include "runner/io/seal.hpp"

#include <bit>
#include <cmath>

namespace ramify::detail {
namespace {

constexpr std::string_view digest_key = "digest";

// The digest is part of the formats, so it has a hash function of its own: FNV-1a, over words.
std::uint64_t mixed(std::uint64_t hash, std::uint64_t word) {
    hash = (hash ^ word) * 0x100000001b3U;
    return hash ^ (hash >> 32U);
}

std::uint64_t hash_of(std::string_view text) {
    std::uint64_t hash = 0xcbf29ce484222325U;
    for (const char letter : text) {
        hash = mixed(hash, static_cast<unsigned char>(letter));
    }
    return hash;
}

std::uint64_t hash_of(const Value& value, bool without_digest) {
    // JSON has no infinity, and tools drop the sign of 0.
    const bool is_finite = std::isfinite(value.number());
    std::uint64_t hash = mixed(hash_of(value.text()), is_finite ? static_cast<std::uint64_t>(value.kind()) : 0);
    hash = mixed(hash, is_finite && value.number() != 0 ? std::bit_cast<std::uint64_t>(value.number()) : 0);
    for (std::size_t index = 0; index < value.items().size(); ++index) {
        if (value.kind() == Value::Kind::list) {
            hash = mixed(hash, hash_of(value.items()[index], false));
        } else if (!without_digest || value.keys()[index] != digest_key) {
            hash += mixed(hash_of(value.keys()[index]), hash_of(value.items()[index], false));
        }
    }
    return hash;
}

} // namespace

void seal(Value& object) {
    object[digest_key] = std::to_string(hash_of(object, true));
}

bool is_intact(const Value& object) {
    const Value* const digest = object.find(digest_key);
    return digest != nullptr && digest->text() == std::to_string(hash_of(object, true));
}

} // namespace ramify::detail
