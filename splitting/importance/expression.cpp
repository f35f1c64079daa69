#include "splitting/importance/expression.hpp"

#include "kernel/values/text.hpp"

#include <muParser.h>

#include <cctype>
#include <cmath>
#include <deque>
#include <memory>

namespace ramify::detail {
namespace {

class Expression {
public:
    Expression(const std::string& text, const std::vector<const NamedReading*>& variables) : text_(text) {
        refuse_assignment();
        try {
            parser_.SetExpr(text);
            const mu::varmap_type used = parser_.GetUsedVar();
            for (const auto& [name, unused] : used) {
                bind(name, variables);
            }
            parser_.Eval();
        } catch (const mu::ParserError& error) {
            refuse(error.GetMsg());
        }
        if (parser_.GetNumResults() != 1) {
            refuse("a comma stands outside a function's brackets. Write decimals with a point, as in 0.5.");
        }
    }

    double evaluate() {
        bool changed = std::isnan(result_);
        for (Input& input : inputs_) {
            const double value = input.source->read();
            changed = changed || value != input.value;
            input.value = value;
        }
        if (changed) {
            result_ = parser_.Eval();
        }
        return result_;
    }

private:
    struct Input {
        const NamedReading* source;
        double value;
    };

    [[noreturn]] void refuse(const std::string& reason) const {
        throw InputError{"importance " + in_quotes(text_) + ": " + reason};
    }

    // muParser would assign to the variable, and give the right-hand side.
    void refuse_assignment() const {
        for (std::size_t place = 0; place < text_.size(); ++place) {
            if (std::string_view{"<>!="}.find(text_[place]) != std::string_view::npos && text_[place + 1] == '=') {
                ++place;
            } else if (text_[place] == '=') {
                refuse("= assigns; to compare, write ==.");
            }
        }
    }

    void bind(const std::string& name, const std::vector<const NamedReading*>& variables) {
        std::vector<std::string_view> known;
        for (const NamedReading* variable : variables) {
            if (variable->name == name) {
                inputs_.push_back({variable, 0});
                parser_.DefineVar(name, &inputs_.back().value);
                return;
            }
            known.emplace_back(variable->name);
        }
        refuse(in_quotes(name) + " is unknown. " + suggestion(name, known, "observables and importance functions"));
    }

    std::string text_;
    mu::Parser parser_;
    std::deque<Input> inputs_; // the parser points into it
    double result_ = NAN;
};

/// muParser takes about 10,000 letters, and the sum that is proposed for a large model is longer. So a long sum is cut
/// at its signs, unless an operator outside all brackets binds less tightly than they do.
std::vector<std::string> parts_of_sum(const std::string& text) {
    constexpr std::size_t part_length = 2000;
    std::vector<std::string> parts(1);
    int depth = 0;
    for (std::size_t place = 0; place < text.size(); ++place) {
        const char letter = text[place];
        depth += letter == '(' ? 1 : letter == ')' ? -1 : 0;
        if (depth == 0 && std::string_view{"?:<>=!&|,"}.find(letter) != std::string_view::npos) {
            return {text};
        }
        const bool follows_operand =
            place != 0 && (text[place - 1] == ')' || std::isalnum(static_cast<unsigned char>(text[place - 1])) != 0);
        if (depth == 0 && parts.back().size() > part_length && follows_operand && text.compare(place, 3, " + ") == 0) {
            parts.emplace_back();
            place += 2;
        } else {
            parts.back() += letter;
        }
    }
    return parts;
}

} // namespace

Reading compile_expression(const std::string& text, const std::vector<const NamedReading*>& variables) {
    const auto parts = std::make_shared<std::deque<Expression>>();
    for (const std::string& part : parts_of_sum(text)) {
        parts->emplace_back(part, variables);
    }
    return [parts] {
        double sum = 0;
        for (Expression& part : *parts) {
            sum += part.evaluate();
        }
        return sum;
    };
}

} // namespace ramify::detail
