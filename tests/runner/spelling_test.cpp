#include "tests/runner/with_scenario.hpp"

#include <filesystem>
#include <regex>

namespace {

using namespace testing;

std::string replaced(const std::string& text, const char* pattern, const char* with) {
    return std::regex_replace(text, std::regex{pattern}, with);
}

/// Of a text in Latin-1.
std::string utf16(const std::string& text, bool is_little) {
    std::string wide;
    for (const char letter : text) {
        wide += is_little ? std::string{letter, '\0'} : std::string{'\0', letter};
    }
    return wide;
}

std::string with_capitals(std::string text) {
    for (const std::string_view key : {R"("model": ")", R"("method": ")", R"("method": {"name": ")"}) {
        if (const std::size_t place = text.find(key); place != std::string::npos) {
            text[place + key.size()] = static_cast<char>(std::toupper(text[place + key.size()]));
        }
    }
    return text;
}

/// Each mixes several habits, so that few runs try them all.
std::vector<std::string> spellings_of(const std::string& text) {
    const std::string windows = replaced("// d\xE9"
                                         "bit\n" +
                                             text,
                                         "\n", "\r\n");
    return {"\xEF\xBB\xBF" + with_capitals(replaced(text, R"((": \d+)([,}\n]))", "$1.0$2")),
            "\xFF\xFE" + utf16(windows, true), replaced(windows, R"(([\d"\]}])(\s*[\]}]))", "$1,$2"),
            utf16(replaced(replaced(text, R"((": \d+)0([,}\n]))", "$1e1$2"), R"(": ([\d.]+)([,}\n]))", R"(": "$1"$2)"),
                  false)};
}

TEST_CASE_FIXTURE(WithScenario, "each shipped scenario gives its own result in the ordinary spellings") {
    std::size_t scenarios = 0;
    REQUIRE(run("cp \"$SOURCE\"/examples/scenarios/*.csv .").status == 0);
    for (const auto& file : std::filesystem::directory_iterator{RAMIFY_SOURCE_DIR "/examples/scenarios"}) {
        if (file.path().extension() != ".json") {
            continue;
        }
        CAPTURE(file.path().string());
        const auto result_for = [&](const std::string& content) {
            write("mon sc\u00e9nario.json", content);
            const Outcome outcome =
                run("ramify run 'mon sc\u00e9nario.json' --set stop.events=1e5 --threads 1 --json -");
            INFO(outcome.err);
            REQUIRE(outcome.out != "");
            return without_seconds(ramify::detail::parse_json(outcome.out));
        };
        const std::string text = run("cat '" + file.path().string() + "'").out;
        const Value clean = result_for(text);
        for (const std::string& spelling : spellings_of(text)) {
            CHECK(result_for(spelling) == clean);
        }
        ++scenarios;
    }
    CHECK(scenarios > 10);
}

TEST_CASE_FIXTURE(WithScenario, "what has no one meaning is refused with its place and the cure") {
    const auto with = [](const std::string& parameters) {
        return "{\"model\": \"tandem\",\n\"parameters\": {" + parameters + "}}";
    };
    std::string many = "[0";
    while (many.size() < 5'000'000) {
        many += ",0";
    }
    for (const auto& [content, part] : std::vector<std::pair<std::string, std::string>>{
             {with(R"("capacity": 3, "capacity": 4)"), "\"parameters.capacity\" is given twice; keep one"},
             {with(R"("capcity": 3)"), "Did you mean \"capacity\""},
             {R"({"model": "tandem", "method": "restrat"})", "Did you mean \"restart\""},
             {with(R"("capacity": 2.7)"), "parameters.capacity must be a whole number"},
             {with(R"("capacity": -1)"), "parameters.capacity must be a whole number"},
             {with(R"("arrival_rate": 2,5)"), "line 2: 2,5 has a comma; write a decimal point"},
             {with(R"("arrival_rate": "2,5")"), "with a decimal point"},
             {with(R"("service_rates": [2,5, 6])"), "line 2: 2,5 in this list may have a decimal comma"},
             {with("\u201ccapacity\u201d: 3"), "line 2: there is a curly quote"},
             {with("\x93"
                   "capacity\x94: 3"),
              "line 2: there is a curly quote"},
             {with("\"capacity\u201d: 3"), "line 2: a text has no closing quote"},
             {with("'capacity': 3"), "double quotes"},
             {with(","), "line 2"},
             {with(R"("capacity": True)"), "line 2: at \"True}}\""},
             {with("\"a\tb\": 1"), "line 2: a text has a tab"},
             {"# comment\n{}", "begins with //"},
             {"{} /* comment", "close it with */"},
             {"", "is empty"},
             {"\xEF\xBB\xBF // nothing\n", "is empty"},
             {std::string{"PK\3\4\0\0", 6}, "is not text"},
             {std::string(1'000'000, '['), "nested more than 64 deep"},
             {many + "]", "limit of 2000000 values"}}) {
        write("bad.json", content);
        expect_refusal("ramify run bad.json", part);
    }
    expect_refusal("head -c 70000000 /dev/zero | ramify run -", "limit of 64 MiB");
}

TEST_CASE_FIXTURE(WithScenario, "what looks like a mistake inside a text is left alone") {
    write("t.json", "{\"model\": \"tandem\", \"description\": \"\u201c2,5\u201d // # it's [1,] \\\" /*\", "
                    "\"parameters\": {\"service_rates\": [2,6]}}");
    const Value result = result_of("ramify run t.json --replications 1");
    CHECK(member(result, "scenario.description") == "\u201c2,5\u201d // # it's [1,] \" /*");
    CHECK(member(result, "scenario.parameters.service_rates") == Value::list({2, 6}));
}

TEST_CASE_FIXTURE(WithScenario, "a text keeps its letters whatever the encoding of the file and of its comments") {
    const auto with = [](const std::string& comment, const std::string& text) {
        return "// " + comment + "\n{\"model\": \"tandem\",\u00a0\"description\": \"" + text + "\"}";
    };
    const std::string utf8 = "5 \u00b5s \u2013 3 \u20ac";
    const std::string windows = "5 \xB5s \x96 3 \x80";
    for (const std::string& content : {with(utf8, utf8), with(windows, utf8), with(utf8, windows)}) {
        write("t.json", content);
        CHECK(member(result_of("ramify run t.json --replications 1"), "scenario.description") == utf8);
    }
}

} // namespace
