// What other programs make of Ramify's files.
#include "tests/runner/with_scenario.hpp"

namespace {

using namespace testing;

struct WithOddNames : WithScenario {
    WithOddNames() {
        write("odd.json", R"({"model": "network", "description": "</pre><script>document.title = 'ran'</script>",
            "parameters": {"nodes": [{"name": "port", "rate": "1 Mbit/s", "buffer": "9000 B"}],
                           "flows": [{"name": "f", "route": ["port"], "source": {"type": "poisson", "rate": "0.4 Mbit/s", "size": "1000 B"}}]},
            "measure": "f_loss", "method": "learned", "stop": {"precision": 0.2}})");
    }

    static constexpr const char* sweep =
        R"(ramify sweep odd.json --vary 'description==1+1,<script>,"d\u00e9bit, \"x\"\nnext"' --vary seed=1,2)";

    /// What a script finds in the page, in a frame of the given width.
    [[nodiscard]] Value browse(const std::string& page, int width) const {
        write("frame.html", "<iframe src='" + page + "' width=" + std::to_string(width) + R"js( onload="
            const page = this.contentDocument, all = (what) => [...page.querySelectorAll(what)];
            const inside = (part, whole) => part.left >= whole.left - 1 && part.right <= whole.right + 1;
            document.body.textContent = '@@' + JSON.stringify({
                overflow: page.documentElement.scrollWidth - page.documentElement.clientWidth,
                clipped: all('svg text').filter((text) => !inside(text.getBoundingClientRect(), text.ownerSVGElement.getBoundingClientRect())).length,
                active: all('script, [src], [href]').length + this.contentWindow.performance.getEntriesByType('resource').length,
                marks: all('circle').filter((mark) => mark.getBoundingClientRect().width > 0).length,
                text: page.body.innerText.replace(/[<>]/g, '|')}) + '@@'"></iframe>)js");
        const std::string dom =
            run("chromium --headless --no-sandbox --disable-gpu --user-data-dir=profile --allow-file-access-from-files "
                "--disable-background-networking --host-resolver-rules='MAP * ~NOTFOUND' --dump-dom "
                "file://\"$PWD\"/frame.html")
                .out;
        const std::size_t start = dom.find("@@{");
        REQUIRE(start != std::string::npos);
        return ramify::detail::parse_json(dom.substr(start + 2, dom.rfind("@@") - start - 2));
    }
};

TEST_CASE_FIXTURE(WithOddNames, "pandas and R load a table as it is, and texts stay texts") {
    REQUIRE(
        run(std::string{sweep} + " --csv t.csv --json t.json && ramify run s.json --csv r.csv --json r.json").status ==
        0);
    write("load.py", R"(
import json, pandas
table, points = pandas.read_csv("t.csv"), json.load(open("t.json"))["points"]
assert list(table.description[::2]) == ["'=1+1", "<script>", 'd\u00e9bit, "x"\nnext'], table.description
assert max(abs(table.estimate / [point["estimate"] for point in points] - 1)) < 1e-9
assert table.converged.dtype == bool and all(table.low < table.high)
table, result = pandas.read_csv("r.csv"), json.load(open("r.json"))
assert abs(table.estimate[0] / result["estimate"] - 1) < 1e-9
assert table.above.count() == len(result["measures"]["sojourn"]["tail"])
)");
    const Outcome python = run("/usr/bin/python3 load.py");
    CHECK(python.err == "");
    CHECK(python.status == 0);
    CHECK(
        run(R"(LC_ALL=C.UTF-8 Rscript -e 't <- read.csv("t.csv"); cat(dim(t)[1], class(t$estimate), class(t$converged), t$description[1])')")
            .out == "6 numeric logical '=1+1");
}

TEST_CASE_FIXTURE(WithOddNames, "a report shows in a wide and a narrow browser, and texts stay texts") {
    REQUIRE(run("ramify run odd.json --report run.html && " + std::string{sweep} + " --report sweep.html").status == 0);
    for (const auto& [page, width, part] : {std::tuple{"run.html", 1200, "With 95% confidence"},
                                            {"run.html", 320, "|/pre||script|"},
                                            {"sweep.html", 320, "description = |script|"}}) {
        CAPTURE(page);
        CAPTURE(width);
        const Value seen = browse(page, width);
        CHECK(number(seen, "overflow") == 0);
        CHECK(number(seen, "clipped") == 0);
        CHECK(number(seen, "active") == 0);
        CHECK(number(seen, "marks") > 20);
        for (const char* wanted :
             {part, "Tails", "Convergence", "Work per level", "Learned terms", R"("model": "network")"}) {
            expect_text(member(seen, "text").text(), wanted);
        }
    }
}

TEST_CASE_FIXTURE(WithScenario, "a report does not present a doubtful run as an answer") {
    CHECK(run("ramify run s.json --replications 20 --report r.html").status == 3);
    expect_text(read("r.html"), "(not to be trusted). The warnings say why.");
    expect_text(read("r.html"), "<h2>Warnings</h2>");
}

TEST_CASE_FIXTURE(WithScenario, "the schema takes the shipped scenarios and refuses mistakes") {
    write("check.py", R"(
import glob, json, os, re, jsonschema
schema = json.load(open("schema.json"))
jsonschema.Draft7Validator.check_schema(schema)
validator = jsonschema.Draft7Validator(schema)
names = glob.glob(os.environ["SOURCE"] + "/examples/scenarios/*.json")
for name in names + [os.environ["SOURCE"] + "/tests/formats/1/scenario.json"]:
    validator.validate(json.loads(re.sub(r"(?m)^\s*//.*", "", open(name).read())))
for mistake in [{"model": "tandom"}, {"sead": 1}, {"parameters": {"capacity": 2.7}}, {"parameters": {"capacity": 0}},
                {"parameters": {"capcity": 2}}, {"method": "restrat"}, {"stop": {"precision": 2}},
                {"method": {"name": "ams", "particles": 1}}]:
    assert not validator.is_valid({"model": "tandem", **mistake}), mistake
)");
    const Outcome outcome = run("ramify models --schema >schema.json && /usr/bin/python3 check.py");
    CHECK(outcome.err == "");
    CHECK(outcome.status == 0);
}

} // namespace
