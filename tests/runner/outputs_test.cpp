// What other programs make of Ramify's files.
#include "tests/runner/with_scenario.hpp"
#include "tests/support/optional_programs.hpp"

namespace {

using namespace testing;

// The first on the path may be a virtual environment's, which does not see the system's modules.
const auto pythons = {"python3", "/usr/bin/python3"};

/// The arguments with which a browser prints a page of the present folder. As root it starts only without its sandbox.
std::string to_print(const std::string& page) {
    return "--headless $([ \"$(id -u)\" = 0 ] && echo --no-sandbox) --disable-gpu --user-data-dir=profile "
           "--allow-file-access-from-files --disable-background-networking --host-resolver-rules='MAP * ~NOTFOUND' "
           "--dump-dom file://\"$PWD\"/" +
           page;
}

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
    [[nodiscard]] Value browse(const std::string& browser, const std::string& page, int width) const {
        write("frame.html", "<iframe src='" + page + "' width=" + std::to_string(width) + R"js( onload="
            const page = this.contentDocument, all = (what) => [...page.querySelectorAll(what)];
            all('details').forEach((folded) => folded.open = true);
            const inside = (part, whole) => part.left >= whole.left - 1 && part.right <= whole.right + 1;
            document.body.textContent = '@@' + JSON.stringify({
                overflow: page.documentElement.scrollWidth - page.documentElement.clientWidth,
                clipped: all('svg text').filter((text) => !inside(text.getBoundingClientRect(), text.ownerSVGElement.getBoundingClientRect())).length,
                active: all('script, [src], [href]').length + this.contentWindow.performance.getEntriesByType('resource').length,
                marks: all('circle').filter((mark) => mark.getBoundingClientRect().width > 0).length,
                text: page.body.innerText.replace(/[<>]/g, '|')}) + '@@'"></iframe>)js");
        const std::string dom = run(browser + " " + to_print("frame.html")).out;
        const std::size_t start = dom.find("@@{");
        REQUIRE(start != std::string::npos);
        return ramify::detail::parse_json(dom.substr(start + 2, dom.rfind("@@") - start - 2));
    }
};

TEST_CASE_FIXTURE(WithOddNames, "pandas loads a table as it is, and texts stay texts" * slow) {
    const auto python = find_or_skip(*this, "Python's pandas", pythons, "-c 'import pandas'");
    if (!python) {
        return;
    }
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
    const Outcome outcome = run(*python + " load.py");
    CHECK(outcome.err == "");
    CHECK(outcome.status == 0);
}

TEST_CASE_FIXTURE(WithOddNames, "R loads a table as it is, and texts stay texts") {
    if (!find_or_skip(*this, "R", {"Rscript"}, "--version")) {
        return;
    }
    REQUIRE(run(std::string{sweep} + " --csv t.csv").status == 0);
    CHECK(
        run(R"(LC_ALL=C.UTF-8 Rscript -e 't <- read.csv("t.csv"); cat(dim(t)[1], class(t$estimate), class(t$converged), t$description[1])')")
            .out == "6 numeric logical '=1+1");
}

TEST_CASE_FIXTURE(WithOddNames, "a report shows in a wide and a narrow browser, and texts stay texts" * slow) {
    // A browser that is a snap has a /tmp of its own, so it is not enough that one starts.
    write("trial.html", "<p>legible</p>");
    const auto browser =
        find_or_skip(*this, "Chromium or Chrome, and not as a snap", {"chromium", "chromium-browser", "google-chrome"},
                     to_print("trial.html") + " | grep legible");
    if (!browser) {
        return;
    }
    REQUIRE(run("ramify run odd.json --report run.html && " + std::string{sweep} + " --report sweep.html").status == 0);
    for (const auto& [page, width, part] : {std::tuple{"run.html", 1200, "With 95% confidence"},
                                            {"run.html", 320, "|/pre||script|"},
                                            {"sweep.html", 320, "description = |script|"}}) {
        CAPTURE(page);
        CAPTURE(width);
        const Value seen = browse(*browser, page, width);
        CHECK(number(seen, "overflow") == 0);
        CHECK(number(seen, "clipped") == 0);
        CHECK(number(seen, "active") == 0);
        CHECK(number(seen, "marks") > 20);
        for (const char* wanted :
             {part, "Other tails", "Convergence", "Work per level", "Learned terms", R"("model": "network")"}) {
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
    const auto python = find_or_skip(*this, "Python's jsonschema", pythons, "-c 'import jsonschema'");
    if (!python) {
        return;
    }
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
    const Outcome outcome = run("ramify models --schema >schema.json && " + *python + " check.py");
    CHECK(outcome.err == "");
    CHECK(outcome.status == 0);
}

TEST_CASE_FIXTURE(WithScenario, "an output that names a descriptor is added to what is there") {
    write("log", "earlier\n");
    const std::string command = "ramify run s.json --replications 9 --set stop.precision=null --csv ";
    REQUIRE(run(command + "/dev/stdout >>log && " + command + "/dev/fd/3 3>>log").status == 0);
    CHECK(read("log").starts_with("earlier\n"));
    CHECK(run("grep -c ^measure, log").out == "2\n");
    expect_refusal(command + "/dev/fd/9", "cannot write /dev/fd/9");
}

TEST_CASE_FIXTURE(WithScenario, "a file that is replaced keeps its mode, its owner and its links") {
    REQUIRE(run("touch a b && chmod 640 a && ln b twin && ln -s new link && { chown 1:1 a || true; }").status == 0);
    const std::string before = run("stat -c '%a %u %g' a").out;
    REQUIRE(run("ramify run s.json --json a --csv b --report link").status == 0);
    CHECK(run("stat -c '%a %u %g' a").out == before);
    CHECK(is_true(json("a"), "converged"));
    expect_text(read("twin"), "measure,");
    CHECK(run("test -L link && test -s new && ! ls *.part*").status == 0);
}

TEST_CASE_FIXTURE(WithScenario, "a file that is replaced keeps its access control list") {
    if (!find_or_skip(*this, "setfacl, and a file system with access control lists", {"touch a && setfacl"},
                      "-m u:1:rw a")) {
        return;
    }
    const std::string before = run("getfacl -n a").out;
    REQUIRE(run("ramify run s.json --json a").status == 0);
    CHECK(run("getfacl -n a").out == before);
    CHECK(is_true(json("a"), "converged"));
}

TEST_CASE_FIXTURE(WithScenario, "a sweep stops when its output is closed, and writes its points so far") {
    const Outcome outcome =
        run("{ ramify sweep s.json --vary stop.precision=0.3,1e-6 --json r.json; echo $? >status; } | head -n 1");
    CHECK(read("status") == "1\n");
    expect_text(outcome.err, "cannot write to standard output");
    CHECK(is_true(json("r.json"), "points.0.converged"));
}

} // namespace
