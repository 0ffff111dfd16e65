// From sums of any terms to instructions of few shapes, their order, and their slots.
#include <algorithm>
#include <map>
#include <utility>

#include "dataflow.hpp"

namespace zerolocus {
namespace {

constexpr size_t jacobian_routine = 2;
// From this many products with one coefficient, it is cheaper to multiply their sum by it.
constexpr ptrdiff_t least_factored = 6;

using Products = std::vector<Product>;

bool is_addend(const Product& term) {
    return term.is_linear() && term.coefficient == Dataflow::unit;
}

// Writes a sum as instructions. Each has perhaps an addend, and then only products, or only linear
// terms; but one real linear term may pass for a product with the value one.
class Splitter {
  public:
    int32_t operator()(Dataflow& flow, Products& sum) {
        if (sum.size() == 1) return flow.add(sum);
        linear_.clear(), products_.clear(), loose_.clear();
        for (const Product& term : sum) (term.is_linear() ? linear_ : products_).push_back(term);
        factor_out(flow);
        const auto addend = std::find_if(linear_.begin(), linear_.end(), is_addend);
        const bool has_addend = addend != linear_.end();
        if (has_addend) std::iter_swap(linear_.begin(), addend);
        if (loose_.empty()) return flow.add(linear_);
        const size_t others = linear_.size() - has_addend;
        if (others > 1 || (others && (!flow.is_real(linear_.back().coefficient) ||
                                      std::ssize(loose_) >= least_factored))) {
            linear_.assign(1, {Dataflow::unit, Tape::one, flow.add(linear_)});
        }
        linear_.insert(linear_.end(), loose_.begin(), loose_.end());
        return flow.add(linear_);
    }

  private:
    // Turns each large group of products with one coefficient into a linear term.
    void factor_out(Dataflow& flow) {
        const auto less = [](const Product& a, const Product& b) {
            return a.coefficient < b.coefficient;
        };
        if (std::ssize(products_) >= least_factored)
            std::stable_sort(products_.begin(), products_.end(), less);
        bool has_plain_group = false;
        for (auto first = products_.begin(); first != products_.end();) {
            const int32_t c = first->coefficient;
            const auto last = std::find_if(first, products_.end(),
                                           [&](const Product& p) { return p.coefficient != c; });
            const std::span group(first, last);
            first = last;
            if (std::ssize(group) < least_factored) {
                loose_.insert(loose_.end(), group.begin(), group.end());
            } else if (c == Dataflow::unit) {
                has_plain_group = true;
            } else {
                for (Product& term : group) term.coefficient = Dataflow::unit;
                linear_.push_back({c, Tape::one, flow.add(group)});
                for (Product& term : group) term.coefficient = c;
            }
        }
        if (!has_plain_group) return;
        // It comes last, so that its terms need no coefficients.
        if (!loose_.empty()) linear_.push_back({Dataflow::unit, Tape::one, flow.add(loose_)});
        loose_.clear();
        for (const Product& term : products_) {
            if (term.coefficient == Dataflow::unit) loose_.push_back(term);
        }
    }

    Products linear_, products_, loose_;
};

// The matrix is factored in place, so each of its entries is a sum that nothing else reads.
void separate_entries(Dataflow& flow, std::vector<int32_t>& entries) {
    if (flow.results.size() != jacobian_routine) return;
    for (int32_t& entry : entries) {
        const int32_t k = entry - flow.fixed;
        if (k >= flow.firsts.back() && flow.sums[k].readers == 1) continue;
        const Product copy{Dataflow::unit, Tape::one, entry};
        entry = flow.record({&copy, 1});
    }
}

// As a run without instructions.
Run shape_of(const Dataflow& flow, const Dataflow::Sum& sum) {
    if (sum.is_reciprocal) return {Kind::reciprocal, false, 1, 0};
    auto terms = flow.terms_of(sum);
    const bool has_addend = is_addend(terms[0]);
    terms = terms.subspan(has_addend);
    bool is_linear = true, is_real = true, is_plain = true;
    for (const Product& term : terms) {
        is_linear &= term.is_linear();
        is_real &= flow.is_real(term.coefficient);
        is_plain &= term.coefficient == Dataflow::unit;
    }
    const Kind kind = is_linear  ? (is_real ? Kind::real_sum : Kind::complex_sum)
                      : is_plain ? Kind::product_sum
                                 : Kind::scaled_product_sum;
    return {kind, has_addend, static_cast<int32_t>(terms.size()), 0};
}

// Puts the sums of one routine into runs, and returns their order. Each run has the shape of the
// sum with the longest chain of readers, and takes all sums of that shape that are ready.
std::vector<int32_t> schedule(const Dataflow& flow, size_t number, std::vector<Run>& runs) {
    const int32_t first = flow.firsts[number], count = flow.firsts[number + 1] - first;
    struct Node {
        int32_t height = 0, waiting = 0, last_edge = -1;
        std::pair<const Run, std::vector<int32_t>>* shape = nullptr;
    };
    struct Edge {
        int32_t reader, previous;
    };
    std::vector<Node> nodes(count);
    std::vector<Edge> edges;
    std::map<Run, std::vector<int32_t>> ready;
    std::vector<int32_t> by_height, order;
    for (int32_t k = count - 1; k >= 0; --k) {
        const Dataflow::Sum& sum = flow.sums[first + k];
        if (!sum.readers) continue;
        flow.visit_operands(sum, [&](int32_t j) {
            if (j < first) return;
            Node& operand = nodes[j - first];
            operand.height = std::max(operand.height, nodes[k].height + 1);
            edges.push_back({k, operand.last_edge});
            operand.last_edge = static_cast<int32_t>(edges.size()) - 1;
            ++nodes[k].waiting;
        });
        nodes[k].shape = &*ready.try_emplace(shape_of(flow, sum)).first;
        if (!nodes[k].waiting) nodes[k].shape->second.push_back(k);
        by_height.push_back(k);
    }
    std::stable_sort(by_height.begin(), by_height.end(),
                     [&](int32_t a, int32_t b) { return nodes[a].height > nodes[b].height; });
    for (int32_t leader : by_height) {
        if (nodes[leader].waiting < 0) continue;
        std::vector<int32_t> run = std::exchange(nodes[leader].shape->second, {});
        std::sort(run.begin(), run.end());
        runs.push_back(nodes[leader].shape->first);
        runs.back().instructions = static_cast<int32_t>(run.size());
        for (int32_t k : run) {
            order.push_back(first + k);
            nodes[k].waiting = -1;
            for (int32_t e = nodes[k].last_edge; e >= 0; e = edges[e].previous) {
                Node& reader = nodes[edges[e].reader];
                if (--reader.waiting == 0) reader.shape->second.push_back(edges[e].reader);
            }
        }
    }
    return order;
}

// Gives each value a slot. Those of spent values are used again, but for the first two routines'.
class Encoder {
  public:
    Encoder(const Dataflow& flow, Plan& plan)
        : flow_(flow),
          plan_(plan),
          slots_(flow.sums.size(), -1),
          reads_(flow.sums.size()),
          numbers_(flow.coefficients.size(), -1) {
        plan.slots = flow.fixed;
    }

    void write(size_t number, Routine& routine) {
        const std::vector<int32_t>& results = flow_.results[number];
        if (number == jacobian_routine) {
            plan_.value_slots = plan_.slots;
            for (int32_t entry : results) slots_[entry - flow_.fixed] = plan_.slots++;
        }
        const std::vector<int32_t> order = schedule(flow_, number, routine.runs);
        auto next = order.begin();
        for (const Run& run : routine.runs) {
            for (int k = 0; k < run.instructions; ++k) encode(run, *next++, routine.code);
        }
        if (number == jacobian_routine) return;
        for (int32_t value : results) {
            routine.results.push_back(slot(value));
            if (value >= flow_.fixed) read(value - flow_.fixed);
        }
    }

  private:
    int32_t slot(int32_t value) const {
        return value < flow_.fixed ? value : slots_[value - flow_.fixed];
    }

    void read(int32_t k) {
        if (++reads_[k] == flow_.sums[k].readers && k >= flow_.firsts[jacobian_routine])
            spare_.push_back(slots_[k]);
    }

    // The plan has only the coefficients that it reads, in the order of their first use.
    int32_t number_of(int32_t coefficient) {
        if (numbers_[coefficient] < 0) {
            numbers_[coefficient] = static_cast<int32_t>(plan_.coefficients.size());
            plan_.coefficients.push_back(flow_.coefficients[coefficient]);
        }
        return numbers_[coefficient];
    }

    void encode(const Run& run, int32_t k, std::vector<uint32_t>& code) {
        const auto put = [&](int32_t word) {
            code.push_back(uint32_t(word) * Routine::slot_scale);
        };
        // An instruction reads all its operands before it writes.
        flow_.visit_operands(flow_.sums[k], [&](int32_t j) { read(j); });
        if (slots_[k] < 0) {
            if (spare_.empty()) spare_.push_back(plan_.slots++);
            slots_[k] = spare_.back();
            spare_.pop_back();
        }
        put(slots_[k]);
        const auto terms = flow_.terms_of(flow_.sums[k]);
        if (run.has_addend) put(slot(terms[0].right));
        for (const Product& term : terms.subspan(run.has_addend)) {
            if (run.kind != Kind::product_sum) put(number_of(term.coefficient));
            if (has_products(run.kind)) put(slot(term.left));
            put(slot(term.right));
        }
    }

    const Dataflow& flow_;
    Plan& plan_;
    std::vector<int32_t> slots_, reads_, numbers_, spare_;
};

}  // namespace

void lay_out(Dataflow flow, Plan& plan) {
    Dataflow instructions = flow.rewritten(Splitter(), separate_entries);
    instructions.prune();
    Encoder encoder(instructions, plan);
    encoder.write(0, plan.constants);
    encoder.write(1, plan.values);
    encoder.write(jacobian_routine, plan.jacobian);
    for (size_t k = 0; k < plan.series.size(); ++k)
        encoder.write(jacobian_routine + 1 + k, plan.series[k]);
}

}  // namespace zerolocus
