// Products in F_p[t, T] / (t^precision, q(T)), by transforms in both variables.
//
// An element is a table [degree of q][precision]. Its spectrum is a table [transform prime][block
// of eight values of T][value of t] of Lanes. If p has no roots of unity of its own, there are
// several transform primes and the Chinese remainder theorem joins their results.
#pragma once

#include <vector>

#include "dispatch.hpp"
#include "transform.hpp"

namespace zerolocus::modular {

struct Term {
    double weight;
    const Lanes *left, *right;
};

class SeriesRing {
  public:
    // q is monic, and `reciprocal` is the quotient of T^(2 degree - 2) by q.
    SeriesRing(double p, const std::vector<double>& primes, const std::vector<double>& q,
               const std::vector<double>& reciprocal, Size precision, Size threads)
        : field_(p),
          degree_(q.size() - 1),
          precision_(precision),
          columns_(2 * degree_ - 1),
          rows_(2 * precision - 1),
          blocks_(blocks_of_lanes(columns_)),
          cyclic_(std::bit_ceil(degree_)),
          threads_(std::min(threads, 1 + degree_ * precision / WORK_FOR_A_THREAD)) {
        double place = 1;
        for (double prime : primes) {
            Channel channel{Transform(prime, std::max(columns_, rows_)), {}, {}, {}, place};
            for (const Channel& earlier : channels_) {
                const double other = earlier.transform.modulus.p;
                channel.inverses.push_back(channel.transform.modulus.inverse(other));
            }
            channel.q = values_of(channel.transform, q, cyclic_);
            channel.reciprocal = values_of(channel.transform, reciprocal, columns_);
            channels_.push_back(std::move(channel));
            place = field_.reduce(field_.multiply(place, field_.reduce(prime)));
        }
    }

    Size element_size() const { return degree_ * precision_; }
    Size spectrum_size() const { return channels_.size() * blocks_ * rows_ * LANES; }
    Size workspace_size() const { return channels_.size() * blocks_ * precision_ * LANES; }

    void transform(const double* element, Lanes* spectrum) const {
        for_ranges(blocks_of_lanes(precision_), threads_, [&](Size begin, Size end) {
            Scratch x(strip_size());
            for (Size t = begin * LANES; t < end * LANES; t += LANES) {
                const Size width = std::min(LANES, precision_ - t);
                for (Size c = 0; c < channels_.size(); ++c) {
                    for (Size j = 0; j < degree_; ++j) {
                        const double* row = element + j * precision_ + t;
                        if (width == LANES) {
                            std::copy_n(row, LANES, x[j].lane);
                        } else {
                            each_lane([&](Size k) { x[j][k] = k < width ? row[k] : 0; });
                        }
                    }
                    channels_[c].transform.forward(x.data(), degree_, columns_);
                    for (Size b = 0; b < blocks_; ++b) {
                        Lanes* target = spectrum + (c * blocks_ + b) * rows_ + t;
                        transpose(&x[b * LANES], LANES, target, width);
                    }
                }
            }
        });
        for_ranges(channels_.size() * blocks_, threads_, [&](Size begin, Size end) {
            Scratch x(std::bit_ceil(rows_));
            for (Size b = begin; b < end; ++b) {
                std::copy_n(spectrum + b * rows_, precision_, x.data());
                channels_[b / blocks_].transform.forward(x.data(), precision_, rows_);
                std::copy_n(x.data(), rows_, spectrum + b * rows_);
            }
        });
    }

    // The sum of weight * left * right over the terms.
    void sum_products(const std::vector<Term>& terms, Lanes* workspace, double* element) const {
        for_ranges(channels_.size() * blocks_, threads_, [&](Size begin, Size end) {
            Scratch x(std::bit_ceil(rows_));
            for (Size b = begin; b < end; ++b) {
                const Transform& transform = channels_[b / blocks_].transform;
                std::fill_n(x.data(), rows_, Lanes{});
                for (const Term& term : terms) accumulate(transform.modulus, term, b, x.data());
                transform.inverse(x.data(), rows_);
                std::copy_n(x.data(), precision_, workspace + b * precision_);
            }
        });
        for_ranges(blocks_of_lanes(precision_), threads_, [&](Size begin, Size end) {
            Scratch strips(channels_.size() * strip_size()), product(strip_size()),
                spare(strip_size());
            for (Size t = begin * LANES; t < end * LANES; t += LANES) {
                const Size width = std::min(LANES, precision_ - t);
                for (Size b = 0; b < channels_.size() * blocks_; ++b) {
                    Lanes* target = &strips[b / blocks_ * strip_size() + b % blocks_ * LANES];
                    transpose(workspace + b * precision_ + t, width, target, LANES);
                }
                interpolate(strips.data(), columns_, 0, columns_, product.data());
                reduce(product.data(), strips.data(), spare.data());
                for (Size j = 0; j < degree_; ++j) {
                    std::copy_n(product[j].lane, width, element + j * precision_ + t);
                }
            }
        });
    }

  private:
    static constexpr Size WORK_FOR_A_THREAD = 1 << 15;

    struct Channel {
        Transform transform;
        std::vector<double> q, reciprocal;  // Their values.
        std::vector<double> inverses;       // Of the earlier primes, modulo this one.
        double place;                       // The product of the earlier primes, modulo p.
    };

    Modulus field_;
    Size degree_, precision_, columns_, rows_, blocks_, cyclic_, threads_;
    std::vector<Channel> channels_;

    Size strip_size() const { return std::max(LANES, std::bit_ceil(columns_)); }

    // A polynomial longer than `count`, which is then a power of two, wraps round.
    static std::vector<double> values_of(const Transform& transform,
                                         const std::vector<double>& polynomial, Size count) {
        Scratch x(std::bit_ceil(count));
        for (Size j = 0; j < polynomial.size(); ++j) x[j % count][0] += polynomial[j];
        run_widest([&] { transform.forward(x.data(), count, count); });
        std::vector<double> values(count);
        for (Size j = 0; j < count; ++j) values[j] = transform.modulus.reduce(x[j][0]);
        return values;
    }

    void accumulate(Modulus m, const Term& term, Size block, Lanes* sums) const {
        const double* __restrict left = term.left[block * rows_].lane;
        const double* __restrict right = term.right[block * rows_].lane;
        double* __restrict sum = sums->lane;
        const double weight = term.weight;
        const Size count = rows_ * LANES;
        if (std::abs(weight) == 1) {
            for (Size i = 0; i < count; ++i) {
                sum[i] = m.reduce(std::fma(weight, m.multiply(left[i], right[i]), sum[i]));
            }
            return;
        }
        for (Size i = 0; i < count; ++i) {
            sum[i] = m.reduce(sum[i] + m.multiply(m.multiply(left[i], right[i]), weight));
        }
    }

    // From `count` values in each channel's strip to some of the coefficients, modulo p (Garner).
    void interpolate(Lanes* strips, Size count, Size first, Size wanted, Lanes* result) const {
        const Modulus field = field_;
        double* sum = result->lane;
        std::fill_n(result, wanted, Lanes{});
        for (Size c = 0; c < channels_.size(); ++c) {
            const Channel& channel = channels_[c];
            const Modulus m = channel.transform.modulus;
            channel.transform.inverse(strips + c * strip_size(), count);
            double* digit = strips[c * strip_size() + first].lane;
            for (Size e = 0; e < c; ++e) {
                const double* earlier = strips[e * strip_size() + first].lane;
                const double inverse = channel.inverses[e];
                for (Size i = 0; i < wanted * LANES; ++i) {
                    digit[i] = m.multiply(digit[i] - earlier[i], inverse);
                }
            }
            const double place = channel.place;
            for (Size i = 0; i < wanted * LANES; ++i) {
                digit[i] = m.reduce(digit[i]);
                sum[i] = field.reduce(sum[i] + field.multiply(field.reduce(digit[i]), place));
            }
        }
    }

    // Each channel's `count` values of the product of x with a fixed polynomial.
    void multiply(const Lanes* x, Size length, std::vector<double> Channel::* factor, Size count,
                  Lanes* strips) const {
        for (const Channel& channel : channels_) {
            const Modulus m = channel.transform.modulus;
            std::copy_n(x, length, strips);
            channel.transform.forward(strips, length, count);
            for (Size j = 0; j < count; ++j) {
                const double value = (channel.*factor)[j];
                each_lane([&](Size k) { strips[j][k] = m.multiply(strips[j][k], value); });
            }
            strips += strip_size();
        }
    }

    // Barrett's reduction modulo q. The remainder is short, so it is found modulo T^cyclic - 1.
    void reduce(Lanes* product, Lanes* strips, Lanes* spare) const {
        if (degree_ == 1) return;
        const Modulus field = field_;
        multiply(product + degree_, degree_ - 1, &Channel::reciprocal, 2 * degree_ - 3, strips);
        interpolate(strips, 2 * degree_ - 3, degree_ - 2, degree_ - 1, spare);
        multiply(spare, degree_ - 1, &Channel::q, cyclic_, strips);
        interpolate(strips, cyclic_, 0, degree_, spare);
        for (Size j = 0; j < degree_; ++j) {
            const bool wraps = j + cyclic_ < columns_;
            const Lanes wrapped = wraps ? product[j + cyclic_] : Lanes{};
            each_lane([&](Size k) {
                product[j][k] = field.reduce(product[j][k] + wrapped[k] - spare[j][k]);
            });
        }
    }
};

// The sum of weight * row, where the rows have `size` entries.
inline void combine(Modulus m, const std::vector<double>& weights,
                    const std::vector<const double*>& rows, Size size, double* result) {
    constexpr Size CHUNK = 1024;
    for_ranges((size + CHUNK - 1) / CHUNK, 1, [&, m](Size begin, Size end) {
        for (Size start = begin * CHUNK; start < end * CHUNK; start += CHUNK) {
            const Size count = std::min(CHUNK, size - start);
            double sum[CHUNK];
            std::fill_n(sum, count, 0);
            for (Size j = 0; j < rows.size(); ++j) {
                const double* row = rows[j] + start;
                const double weight = m.reduce(weights[j]);
                for (Size i = 0; i < count; ++i) {
                    sum[i] = m.reduce(sum[i] + m.multiply(row[i], weight));
                }
            }
            std::copy_n(sum, count, result + start);
        }
    });
}

}  // namespace zerolocus::modular
