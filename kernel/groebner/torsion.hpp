// Multiplication by a linear form on the low part of an infinite quotient ring.
//
// V is spanned by the standard monomials up to some bound. A product that leaves V is folded back
// into it by a random linear map, which gives an operator M on V. On a subspace that multiplication
// keeps within V, M is that multiplication. The other eigenvalues of M are random, and are just
// those that show in what overflows.
#pragma once

#include <numeric>

#include "characteristic.hpp"
#include "krylov.hpp"

namespace zerolocus::groebner {

class FoldedMultiplication {
  public:
    FoldedMultiplication(Ideal& ideal, const std::vector<Monomial>& staircase,
                         const Polynomial& form, std::mt19937_64& rng, const Meter& meter)
        : modulus_(ideal.modulus), size_(staircase.size()) {
        Monomials& monomials = ideal.monomials;
        // Zero terms make a column of every product of V with 1 or a variable.
        Polynomial factor = form;
        std::vector<Monomial> shifts{Monomials::ONE};
        for (Size k = 0; k < monomials.variables; ++k) shifts.push_back(monomials.variable(k));
        for (Monomial shift : shifts) {
            factor.monomials.push_back(shift), factor.coefficients.push_back(0);
        }
        Matrix matrix(ideal, meter);
        for (Monomial monomial : staircase) matrix.add_row(monomial, factor);
        matrix.close();
        // The free columns are what overflows, and then V.
        const Size width = matrix.free.size();
        images_ = elements_of(matrix, descending(width));
        const auto inside = descending(size_);
        for (Size k = size_; k < width; ++k) {
            matrix.spend(20 * size_, images_.emplace_back(random(size_, rng), inside).bytes());
        }
        const Dense functional = matrix.extended(random(width, rng));
        for (Monomial shift : shifts) {
            Dense values;
            for (auto k : inside)
                values.push_back(functional[monomials.product(staircase[k], shift)]);
            observers_.emplace_back(values, inside);
        }
        Dense on_overflow = random(width - size_, rng);
        on_overflow.resize(width);
        observers_.emplace_back(on_overflow, descending(width));
        start_ = random(size_, rng);
        start_.resize(Element::padded(width));
        for (const Element& element : images_) cost_ += element.cost();
        matrix.report();
    }

    // For a random functional u and a random v in V, `count` terms of u(x M^k v), for x = 1 and
    // each variable. Last, those of a random functional of what overflows from M^k v.
    std::vector<Dense> sequences(Size count, const Meter& meter) const {
        meter(cost_ * count, 0);
        std::vector<Dense> found(observers_.size());
        Dense vector = start_;
        for (Size step = 0; step < count; ++step) {
            if (step % 64 == 63) meter(0, 0);
            run_widest([&] {
                for (Size k = 0; k + 1 < found.size(); ++k) {
                    found[k].push_back(observers_[k].dot(modulus_, vector.data()));
                }
                vector = times_form(vector, 0);
                found.back().push_back(observers_.back().dot(modulus_, vector.data()));
            });
        }
        return found;
    }

    // The coordinates of q(M) v, for the same v. The coefficients of q come constant first.
    Dense applied(const Dense& q, const Meter& meter) const {
        meter(cost_ * q.size(), 0);
        Dense vector(start_.size());
        for (Size k = q.size(); k--;) {
            if (k % 64 == 63) meter(0, 0);
            run_widest([&] { vector = times_form(vector, modulus_.reduce(q[k])); });
        }
        vector.resize(size_);
        return vector;
    }

    std::vector<Dense> characteristic(const Meter& meter) const {
        auto apply = [&](const Dense& vector) {
            Dense image = times_form(vector, 0);
            return image.resize(size_), image;
        };
        return characteristic_factors(size_, apply, cost_, modulus_, meter);
    }

  private:
    Modulus modulus_;
    Size size_;
    std::vector<Element> images_;  // Of V under the form, and then of the overflow under the fold.
    std::vector<Element> observers_;
    Dense start_;
    double cost_ = 0;

    static std::vector<std::uint32_t> descending(Size count) {
        std::vector<std::uint32_t> places(count);
        std::iota(places.rbegin(), places.rend(), 0);
        return places;
    }

    Dense random(Size count, std::mt19937_64& rng) const {
        Dense values(count);
        for (double& value : values) value = random_residue(modulus_, rng);
        return values;
    }

    // M vector + weight v, followed by the overflow before it was folded.
    Dense times_form(const Dense& vector, double weight) const {
        const Modulus m = modulus_;
        Dense sums(start_.size());
        for (Size k = 0; k < size_; ++k) sums[k] = m.multiply(weight, start_[k]);
        for (Size k = 0; k < images_.size(); ++k) {
            images_[k].add_to(m, k < size_ ? vector[k] : m.reduce(sums[k]), sums.data());
        }
        for (double& sum : sums) sum = m.reduce(sum);
        return sums;
    }
};

}  // namespace zerolocus::groebner
