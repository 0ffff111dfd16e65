// Mixed cells by tropical regeneration (Jensen, "Tropical homotopy continuation").
//
// At stage k the equations before k have their own supports and those after k the unit simplex.
// Equation k has its support together with a simplex that contains it, whose lifting rises from
// minus to plus infinity. A cell changes whenever the slack of a further point falls to zero; the
// cells that come to rest on the support start the next stage.
#pragma once

#include <array>
#include <limits>

#include "cells/basis.hpp"

namespace zerolocus {

// Thrown when two slacks vanish at once: the lifting is not generic.
struct Tie {};

using Pair = std::array<int, 2>;

template <class Integer>
struct Configuration {
    // One equation's points: the unit simplex, the support, and the containing simplex.
    struct Block {
        int unit, support, simplex, end;
        Integer degree;
    };

    // Each equation is (points, their lifts, degree, lifts of the unit simplex). The points lie in
    // degree times the unit simplex, whose lifts are 0 at the origin and on the equation's own
    // axis, and positive elsewhere.
    explicit Configuration(const nb::list& equations) : dimension(int(equations.size())) {
        for (nb::handle equation : equations) {
            Block block{points.size(), 0, 0, 0, from_python<Integer>(equation[2])};
            add_simplex(1, equation[3]);
            block.support = points.size();
            for (nb::handle point : equation[0]) {
                points.read(point, dimension);
                points.finish();
            }
            for (nb::handle lift : equation[1]) lifts.push_back(from_python<Integer>(lift));
            block.simplex = points.size();
            add_simplex(block.degree, equation[3]);
            block.end = points.size();
            if (int(lifts.size()) != block.end) throw nb::value_error("each point needs one lift");
            blocks.push_back(block);
        }
        if constexpr (is_fast<Integer>) {
            for (double lift : lifts) largest_lift = std::max(largest_lift, std::abs(lift));
        }
    }

    // The range of points that an equation has at a stage.
    Pair active(int equation, int stage) const {
        const Block& block = blocks[equation];
        if (equation > stage) return {block.unit, block.support};
        return {block.support, equation == stage ? block.end : block.simplex};
    }

    // About the number of arithmetic operations in one step of a stage.
    std::int64_t cost(int stage) const {
        std::int64_t total = 100 + 2 * dimension * dimension;
        for (int i = 0; i < dimension; ++i) {
            const auto [first, last] = active(i, stage);
            total += points.entry_count(first, last) + 4 * (last - first);
        }
        return total;
    }

    int dimension;
    Points<Integer> points;
    std::vector<Integer> lifts;
    std::vector<Block> blocks;
    double largest_lift = 0;

  private:
    void add_simplex(const Integer& scale, nb::handle unit_lifts) {
        points.finish();
        for (int axis = 0; axis < dimension; ++axis) {
            points.set(axis, scale);
            points.finish();
        }
        for (nb::handle lift : unit_lifts) {
            lifts.push_back(exact(scale * from_python<Integer>(lift)));
        }
    }
};

// A pair of points from each equation. Basis vector i is the edge from pairs[i][0] to pairs[i][1].
template <class Integer>
struct Cell {
    int stage;
    std::vector<Pair> pairs;
    Basis<Integer> basis;
};

// Moves cells. Slacks and their rates of fall are scaled by the cell's volume, to be integers.
template <class Integer>
class Walker {
  public:
    explicit Walker(const Configuration<Integer>& configuration)
        : data_(configuration),
          n_(configuration.dimension),
          values_(n_),
          motion_(n_),
          candidates_(configuration.points.size()) {}

    // The one cell of the unit simplices.
    Cell<Integer> root() {
        Cell<Integer> cell{-1, {}, Basis<Integer>(n_, data_.points.norm())};
        for (int i = 0; i < n_; ++i) {
            cell.pairs.push_back({data_.blocks[i].unit, data_.blocks[i].unit + 1 + i});
        }
        begin_next_stage(cell);
        return cell;
    }

    // Takes the cell through its next change. If it splits, the other half joins `pending`.
    // False if the cell goes to infinity or merges into another.
    bool step(Cell<Integer>& cell, std::vector<Cell<Integer>>& pending) {
        const Candidate* event = next_event(cell);
        if (!event) return false;
        const int i = event->equation, entering = event->point;
        const auto [a, b] = cell.pairs[i];
        express(cell, entering, a);
        // With entering - a = x (b - a) + other edges, b can leave if x > 0 and a can if x < 1.
        // Outside [0, 1] two cells merge, and the one whose leaving point is the lower goes on.
        const Integer x = values_[i], one = cell.basis.volume();
        if ((x > one && entering < a) || (x < 0 && entering < b)) return false;
        if (x > 0 && x < one) {
            pending.push_back(cell);
            pending.back().pairs[i] = {a, entering};
            pending.back().basis.exchange(i, values_);
        }
        if (x < one) values_[i] = x - one;
        cell.pairs[i] = {x < one ? b : a, entering};
        cell.basis.exchange(i, values_);
        return true;
    }

    // Starts the next stage if the cell has come to rest on the support; true after the last.
    bool settle(Cell<Integer>& cell) {
        const auto [a, b] = cell.pairs[cell.stage];
        if (std::max(a, b) >= data_.blocks[cell.stage].simplex) return false;
        if (cell.stage == n_ - 1) return true;
        begin_next_stage(cell);
        return false;
    }

    // The inner normal times the volume, at time 0.
    std::vector<Wide<Integer>> normal(const Cell<Integer>& cell) const {
        std::vector<Wide<Integer>> sum(n_);
        for (int j = 0; j < n_; ++j) {
            const Wide<Integer> drop = lift_drop(cell, j);
            const Integer* dual = cell.basis.dual(j);
            for (int k = 0; k < n_; ++k) sum[k] = sum[k] + drop * Wide<Integer>(dual[k]);
        }
        return sum;
    }

  private:
    // A point whose slack falls. `slack` is a floating-point estimate, for fast integers only.
    struct Candidate {
        int equation, point;
        Integer fall;
        double slack;
    };

    // Two sums in one register: the value of the normal, and of its rate of change.
    using Lanes = double __attribute__((vector_size(16)));

    Integer lift_drop(const Cell<Integer>& cell, int j) const {
        return data_.lifts[cell.pairs[j][0]] - data_.lifts[cell.pairs[j][1]];
    }

    void begin_next_stage(Cell<Integer>& cell) {
        const int k = ++cell.stage;
        const auto& block = data_.blocks[k];
        for (int& point : cell.pairs[k]) point += block.simplex - block.unit;
        express(cell, cell.pairs[k][1], cell.pairs[k][0]);
        cell.basis.exchange(k, values_);
    }

    // Sets values_ to the coordinates of head - tail in the cell's edges, times the volume.
    void express(const Cell<Integer>& cell, int head, int tail) {
        std::fill(values_.begin(), values_.end(), Integer(0));
        const auto add = [&](int axis, const Integer value) {
            for (int j = 0; j < n_; ++j) values_[j] = values_[j] + value * cell.basis.dual(j)[axis];
        };
        for (const auto& entry : data_.points[head]) add(entry.axis, entry.value);
        for (const auto& entry : data_.points[tail]) add(entry.axis, -entry.value);
    }

    // The point whose slack vanishes first, or null if none falls.
    const Candidate* next_event(const Cell<Integer>& cell) {
        int count = falling_points(cell);
        if constexpr (is_fast<Integer>) count = shortlist(cell, count);
        if (count <= 1) return count ? candidates_.data() : nullptr;
        const auto exact_normal = normal(cell);
        const auto height = [&](int point) {
            auto sum = Wide<Integer>(cell.basis.volume()) * Wide<Integer>(data_.lifts[point]);
            for (const auto& entry : data_.points[point]) {
                sum = sum + Wide<Integer>(entry.value) * exact_normal[entry.axis];
            }
            return sum;
        };
        const Candidate* first = nullptr;
        Wide<Integer> first_slack;
        bool tied = false;
        for (const Candidate& next : std::span(candidates_.data(), count)) {
            const auto slack = height(next.point) - height(cell.pairs[next.equation][0]);
            if (first) {
                const auto time = slack * Wide<Integer>(first->fall);
                const auto first_time = first_slack * Wide<Integer>(next.fall);
                tied = tied || time == first_time;
                if (!(time < first_time)) continue;
            }
            first = &next;
            first_slack = slack;
            tied = false;
        }
        if (tied) throw Tie{};
        return first;
    }

    // Fills candidates_, and returns their number. Which slacks fall is always decided exactly.
    int falling_points(const Cell<Integer>& cell) {
        const int stage = cell.stage, rising = data_.blocks[stage].simplex;
        const int sense = (cell.pairs[stage][1] >= rising) - (cell.pairs[stage][0] >= rising);
        const Integer volume = cell.basis.volume();
        const Integer* direction = cell.basis.dual(stage);
        if constexpr (is_fast<Integer>) estimate_motion(cell, sense);
        const auto measure = [&](int equation, int point) {
            Candidate found{equation, point, 0, 0};
            if constexpr (is_fast<Integer>) {
                Lanes sum{volume * data_.lifts[point], 0};
                for (const auto& entry : data_.points[point])
                    sum += entry.value * motion_[entry.axis];
                found.slack = sum[0];
                found.fall = sum[1];
            } else {
                found.fall = sense * data_.points.dot(point, direction);
            }
            if (equation == stage && point >= rising) found.fall = found.fall - volume;
            return found;
        };
        int count = 0;
        for (int i = sense ? 0 : stage; i < (sense ? n_ : stage + 1); ++i) {
            const Candidate base = measure(i, cell.pairs[i][0]);
            const auto [first, last] = data_.active(i, stage);
            for (int point = first; point < last; ++point) {
                const Candidate found = measure(i, point);
                const Integer fall = found.fall - base.fall;
                candidates_[count] = {i, point, fall, found.slack - base.slack};
                count += fall > 0;
            }
        }
        return count;
    }

    void estimate_motion(const Cell<Integer>& cell, int sense) {
        std::fill(values_.begin(), values_.end(), 0.0);
        for (int j = 0; j < n_; ++j) {
            const double drop = lift_drop(cell, j);
            const double* dual = cell.basis.dual(j);
            for (int k = 0; k < n_; ++k) values_[k] += drop * dual[k];
        }
        const double* direction = cell.basis.dual(cell.stage);
        for (int k = 0; k < n_; ++k) motion_[k] = Lanes{values_[k], sense * direction[k]};
    }

    // Drops the candidates that rounding error cannot make the first; returns how many remain.
    int shortlist(const Cell<Integer>& cell, int count) {
        // The terms of a slack add up to at most `size` in absolute value, and each meets at most
        // 2n + 4 roundings of 2^-53. Four times that error also covers the roundings below.
        const double size =
            (4 * n_ * data_.points.norm() + 2) * cell.basis.largest() * data_.largest_lift;
        const double error = (2 * n_ + 4) * 0x1p-51 * size;
        double latest = std::numeric_limits<double>::infinity();
        for (const Candidate& next : std::span(candidates_.data(), count)) {
            latest = std::min(latest, (next.slack + error) / next.fall);
        }
        int kept = 0;
        for (const Candidate& next : std::span(candidates_.data(), count)) {
            if (next.slack - error <= latest * next.fall) candidates_[kept++] = next;
        }
        return kept;
    }

    const Configuration<Integer>& data_;
    const int n_;
    std::vector<Integer> values_;
    std::vector<Lanes> motion_;
    std::vector<Candidate> candidates_;
};

}  // namespace zerolocus
