#include "runner/cli/outputs.hpp"

#include "runner/io/documents.hpp"
#include "runner/io/files.hpp"
#include "runner/io/json.hpp"
#include "runner/report/csv.hpp"
#include "runner/report/report.hpp"

#include <ramify/errors.hpp>

#include <iostream>
#include <map>

namespace ramify::detail {

void check_outputs(const Options& options) {
    std::map<std::string, std::string> taken; // what each file already is
    for (const std::string& input : options.inputs) {
        if (!is_stream(input)) {
            taken[resolved(input)] = options.command == "merge" ? "a result to merge" : "the scenario";
        }
    }
    for (const auto& [flag, path] : {std::pair{"--json", options.json},
                                     {"--csv", options.csv},
                                     {"--report", options.report},
                                     {"--trace", options.trace},
                                     {"--checkpoint", options.checkpoint}}) {
        if (!path) {
            continue;
        }
        require_writable(*path);
        if (is_stream(*path) && *path != "-") {
            continue;
        }
        const auto [other, is_new] = taken.emplace(*path == "-" ? *path : resolved(*path), flag);
        if (!is_new) {
            throw InputError{other->second.starts_with("--")
                                 ? other->second + " and " + flag + " cannot both go to " + *path
                                 : *path + " is " + other->second + "; name another file for the output"};
        }
    }
    if (options.checkpoint && is_stream(*options.checkpoint)) {
        throw InputError{"--checkpoint needs a file that can be read again, not " + *options.checkpoint};
    }
}

void show(const Options& options, const std::string& text) {
    if (options.json != "-" && options.csv != "-" && options.report != "-") {
        std::cout << text << std::flush;
    }
}

int deliver(const Options& options, const Value& document, const std::string& text) {
    // The text comes first, and one file does not wait on another, so that a failure costs as little as it can.
    show(options, text);
    for (const Value& warning : at(document, "warnings").items()) {
        std::cerr << "warning: " << warning.text() << '\n';
    }
    int status = exit_status_of(document);
    for (const auto& [path, content_of] :
         {std::pair{options.json, &json_text}, {options.csv, &csv_text}, {options.report, &report_html}}) {
        try {
            if (path) {
                write_file(*path, content_of(document));
            }
        } catch (const std::runtime_error& error) {
            std::cerr << "error: " << error.what() << '\n';
            status = 1;
        }
    }
    if (!std::cout) {
        throw std::runtime_error{"cannot write to standard output"};
    }
    return status;
}

} // namespace ramify::detail
