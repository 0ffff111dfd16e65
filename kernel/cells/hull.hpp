// The vertices of a polytope, by Clarkson's method on an exact dual simplex algorithm.
#pragma once

#include "cells/basis.hpp"

namespace zerolocus {

// The points are distinct, in lexicographic order, and end in a coordinate 1. One simplex of known
// vertices moves until it holds the point in question. When no known vertex lies beyond the facet
// that hides the point, the farthest point beyond it is a new vertex.
template <class Integer>
class Hull {
  public:
    Hull(const Points<Integer>& points, int dimension)
        : points_(points),
          basis_(dimension, points.norm()),
          corners_(dimension, vacant),
          weights_(dimension),
          is_vertex_(points.size()) {}

    // In the order of their discovery; complete once every point has been classified.
    const std::vector<int>& vertices() const { return vertices_; }

    void add_vertex(int point) {
        is_vertex_[point] = true;
        vertices_.push_back(point);
    }

    template <class Poll>
    void classify(int point, Poll& poll) {
        // Greedy choices are quick but might cycle; Bland's least indices cannot.
        for (std::size_t pivots = 0; !is_vertex_[point]; ++pivots) {
            poll();
            const bool greedy = pivots < 20 * corners_.size();
            weigh(point);
            const int facet = hiding_facet(greedy);
            if (facet == vacant) return;
            corners_[facet] = vertex_beyond(facet, weights_[facet] < 0, greedy);
            weigh(corners_[facet]);
            basis_.exchange(facet, weights_);
        }
    }

  private:
    // A corner that is still a standard basis vector; a point of the hull has no weight on it.
    static constexpr int vacant = -1;

    void weigh(int point) {
        for (int j = 0; j < int(weights_.size()); ++j) {
            weights_[j] = points_.dot(point, basis_.dual(j));
        }
    }

    int hiding_facet(bool greedy) const {
        int best = vacant;
        for (int j = 0; j < int(weights_.size()); ++j) {
            if (corners_[j] == vacant && !(weights_[j] == 0)) return j;
            if (weights_[j] < 0 && (best == vacant || (greedy ? weights_[j] < weights_[best]
                                                              : corners_[j] < corners_[best]))) {
                best = j;
            }
        }
        return best;
    }

    int vertex_beyond(int facet, bool below, bool greedy) {
        int best = vacant;
        Integer farthest = 0;
        const auto consider = [&](int point, bool by_distance) {
            const Integer value = points_.dot(point, basis_.dual(facet));
            const Integer distance = below ? -value : value;
            if (by_distance ? distance > farthest
                            : distance > 0 && (best == vacant || point < best)) {
                best = point;
                farthest = distance;
            }
        };
        for (int vertex : vertices_) consider(vertex, greedy);
        if (best != vacant) return best;
        // The lexicographically first point of a face is a vertex.
        for (int point = 0; point < points_.size(); ++point) consider(point, true);
        add_vertex(best);
        return best;
    }

    const Points<Integer>& points_;
    Basis<Integer> basis_;
    std::vector<int> corners_;
    std::vector<Integer> weights_;
    std::vector<bool> is_vertex_;
    std::vector<int> vertices_;
};

// Whether a few perceptron steps find a linear form that this point alone maximises. They need no
// determinants, so they stay in fast integers on points whose simplices do not.
inline bool is_plainly_a_vertex(const Points<double>& points, int dimension, int point) {
    constexpr int steps = 32;
    if (2 * steps * points.norm() * points.norm() >= exact_limit) return false;
    std::vector<double> form(dimension);
    for (int step = 0; step < steps; ++step) {
        int rival = point;
        double highest = points.dot(point, form.data());
        for (int other = 0; other < points.size(); ++other) {
            const double height = points.dot(other, form.data());
            if (other != point && height >= highest) {
                rival = other;
                highest = height;
            }
        }
        if (rival == point) return true;
        for (const auto& entry : points[point]) form[entry.axis] += entry.value;
        for (const auto& entry : points[rival]) form[entry.axis] -= entry.value;
    }
    return false;
}

}  // namespace zerolocus
