#include "models/recordings/capture_file.hpp"

#include <boost/endian/conversion.hpp>
#include <pcap/pcap.h>

#include <array>
#include <cstdio>
#include <memory>

namespace ramify::detail {
namespace {

/// libpcap refuses a pcapng whose interfaces differ in their link types or in how much they kept of a packet. Neither
/// matters here, so all are made alike. Gives the interface of each packet, which libpcap does not tell.
std::vector<std::uint32_t> unify_interfaces(std::string& bytes) {
    constexpr std::uint32_t section = 0x0a0d0d0a;
    constexpr std::uint32_t byte_order = 0x1a2b3c4d;
    constexpr std::uint32_t interface = 1;
    constexpr std::uint32_t simple_packet = 3;
    constexpr std::uint32_t old_packet = 2;
    constexpr std::uint32_t packet = 6;
    constexpr std::size_t least_block = 12;
    constexpr std::size_t least_interface = 20;
    bool is_little = true;
    const auto word_at = [&](std::size_t place) {
        const auto* const first = reinterpret_cast<const unsigned char*>(bytes.data() + place);
        return is_little ? boost::endian::load_little_u32(first) : boost::endian::load_big_u32(first);
    };
    std::vector<std::uint32_t> interfaces;
    if (bytes.size() < least_block || word_at(0) != section) {
        return interfaces;
    }
    is_little = word_at(8) == byte_order;
    for (std::size_t place = 0, size = 0; place + least_block <= bytes.size(); place += size) {
        const std::uint32_t type = word_at(place);
        size = word_at(place + 4);
        if (size < least_block || size > bytes.size() - place) {
            break; // libpcap will say what is wrong
        }
        if (type == interface && size >= least_interface) {
            bytes.replace(place + 8, 8, 8, '\0');
        } else if (type == packet || type == old_packet || type == simple_packet) {
            interfaces.push_back(type == packet ? word_at(place + 8) : 0);
        }
    }
    return interfaces;
}

} // namespace

std::optional<Capture> read_capture(const std::string& path, std::string& bytes) {
    Capture capture{{}, unify_interfaces(bytes)};
    std::array<char, PCAP_ERRBUF_SIZE> problem{"it is empty"};
    std::FILE* const stream = bytes.empty() ? nullptr : fmemopen(bytes.data(), bytes.size(), "r");
    const std::unique_ptr<pcap_t, void (*)(pcap_t*)> reader{
        stream != nullptr ? pcap_fopen_offline_with_tstamp_precision(stream, PCAP_TSTAMP_PRECISION_NANO, problem.data())
                          : nullptr,
        pcap_close};
    if (!reader) {
        if (stream != nullptr) {
            std::fclose(stream);
        }
        for (const char* const ending : {".pcap", ".pcapng", ".pcap.gz", ".pcapng.gz"}) {
            if (path.ends_with(ending)) {
                throw InputError{path + " cannot be read as a capture: " + problem.data()};
            }
        }
        return std::nullopt;
    }
    pcap_pkthdr* header = nullptr;
    const u_char* data = nullptr;
    std::optional<time_t> first_second; // a double could not hold the nanoseconds since 1970
    for (int status = 0; (status = pcap_next_ex(reader.get(), &header, &data)) != PCAP_ERROR_BREAK;) {
        if (status != 1) {
            throw InputError{path + ", packet " + std::to_string(capture.packets.size() + 1) + ": " +
                             pcap_geterr(reader.get())};
        }
        first_second = first_second.value_or(header->ts.tv_sec);
        const auto seconds = static_cast<double>(header->ts.tv_sec - *first_second);
        capture.packets.push_back(
            {seconds + 1e-9 * static_cast<double>(header->ts.tv_usec), static_cast<double>(header->len)});
    }
    capture.interfaces.resize(capture.packets.size());
    return capture;
}

} // namespace ramify::detail
