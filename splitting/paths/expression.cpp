#include "splitting/paths/expression.hpp"

#include "kernel/text.hpp"

#include <muParser.h>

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

} // namespace

Reading compile_expression(const std::string& text, const std::vector<const NamedReading*>& variables) {
    return [expression = std::make_shared<Expression>(text, variables)] { return expression->evaluate(); };
}

} // namespace ramify::detail
