// zerolocus._groebner: Groebner bases modulo a prime, and their quotient rings. See _groebner.pyi.
#include <nanobind/nanobind.h>
#include <nanobind/stl/function.h>
#include <nanobind/stl/optional.h>
#include <nanobind/stl/pair.h>
#include <nanobind/stl/vector.h>

#include "leads.hpp"
#include "torsion.hpp"

namespace nb = nanobind;
using namespace zerolocus::groebner;

namespace {

using Terms = std::vector<std::pair<Exponents, double>>;
using Table = std::vector<std::vector<std::int64_t>>;

void require(bool condition, const char* message) {
    if (!condition) throw std::invalid_argument(message);
}

std::int64_t integer(double x, double p) { return static_cast<std::int64_t>(x < 0 ? x + p : x); }

Table integers(const std::vector<Dense>& rows, double p) {
    Table table;
    for (const Dense& row : rows) {
        auto& entries = table.emplace_back();
        for (double x : row) entries.push_back(integer(x, p));
    }
    return table;
}

template <class Item>
nb::object tuple_of(Size count, Item item) {
    nb::object tuple = nb::steal(PyTuple_New(count));
    if (!tuple.is_valid()) throw nb::python_error();
    for (Size k = 0; k < count; ++k) PyTuple_SetItem(tuple.ptr(), k, item(k).release().ptr());
    return tuple;
}

// The same meter for many small steps: it hears of them about once a millisecond.
Meter saving_up(const Meter& meter) {
    return [&meter, saved = 0.0](double work, Size bytes) mutable {
        if ((saved += work) > 1e6) meter(std::exchange(saved, 0), bytes);
    };
}

struct Basis {
    std::mt19937_64 rng;
    Ideal ideal;
    std::vector<Monomial> staircase;

    Basis(double p, const std::vector<Size>& blocks, const std::vector<Terms>& known,
          const std::vector<Terms>& generators, int divisor_degree, std::uint64_t seed)
        : rng(seed), ideal(p, blocks, divisor_degree, rng) {
        for (const Terms& terms : known) {
            require(!terms.empty(), "a basis has no zero element");
            ideal.add_known(polynomial(terms));
        }
        for (const Terms& terms : generators) ideal.add_generator(polynomial(terms));
    }

    Polynomial polynomial(const Terms& terms) {
        Polynomial result;
        for (const auto& [exponents, coefficient] : terms) {
            require(exponents.size() == ideal.monomials.variables,
                    "one exponent for each variable");
            result.monomials.push_back(ideal.monomials.of(exponents.data()));
            result.coefficients.push_back(ideal.modulus.reduce(coefficient));
        }
        return result;
    }

    // Equal monomials share one tuple.
    nb::object exported(const std::vector<Polynomial>& list) const {
        std::vector<nb::object> shared(ideal.monomials.size());
        return tuple_of(list.size(), [&](Size j) {
            return tuple_of(list[j].monomials.size(), [&](Size k) {
                const int* powers = ideal.monomials.exponents(list[j].monomials[k]);
                nb::object& exponents = shared[list[j].monomials[k]];
                if (!exponents.is_valid()) {
                    exponents = tuple_of(ideal.monomials.variables,
                                         [&](Size x) { return nb::int_(powers[x]); });
                }
                return nb::make_tuple(exponents, integer(list[j].coefficients[k], ideal.modulus.p));
            });
        });
    }

    void complete(const Meter& meter) {
        while (!ideal.pairs.empty()) advance(ideal, rng, meter);
    }

    nb::object elements(const Meter& meter) {
        std::vector<Polynomial> found;
        {
            nb::gil_scoped_release unlocked;
            found = reduced_basis(ideal, meter);
        }
        return exported(found);
    }

    nb::object quotients() const {
        std::vector<Polynomial> found;
        for (const Polynomial* quotient : ideal.quotients) found.push_back(*quotient);
        return exported(found);
    }

    nb::object remainders(const std::vector<Terms>& given, const Meter& meter) {
        std::vector<Polynomial> found;
        {
            nb::gil_scoped_release unlocked;
            std::deque<Polynomial> store;
            std::vector<const Polynomial*> list;
            for (const Terms& terms : given) list.push_back(&store.emplace_back(polynomial(terms)));
            found = normal_forms(ideal, list, 0, meter);
        }
        return exported(found);
    }

    std::optional<std::pair<double, Exponents>> measure(const Meter& meter) const {
        if (ideal.reducer(Monomials::ONE)) return std::nullopt;
        const Size count = ideal.monomials.variables;
        Leads leads;
        for (const Polynomial* element : ideal.minimal) {
            const int* powers = ideal.monomials.exponents(element->lead());
            leads.emplace_back(powers, powers + count);
        }
        const Extent found = *extent(std::move(leads), count, count, saving_up(meter));
        if (found.degree >= 0x1p53) throw std::overflow_error("the degree is too large");
        return std::pair(found.degree, found.corner);
    }

    Size find_staircase(Size most, const Meter& meter) {
        const Monomial top = SocleSearch(ideal, saving_up(meter)).greatest;
        staircase = top == NONE ? std::vector<Monomial>() : ideal.staircase(top, most);
        return staircase.size();
    }
};

struct Multiplication {
    Modulus modulus;
    Size degree;
    std::vector<Element> elements;

    Multiplication(Basis& basis, const Terms& factor, const Meter& meter)
        : modulus(basis.ideal.modulus), degree(basis.staircase.size()) {
        require(degree, "the basis has no staircase");
        const Polynomial polynomial = basis.polynomial(factor);
        elements = multiplication(basis.ideal, basis.staircase, polynomial, meter);
    }

    Table sequences(Size count, std::uint64_t seed, const Meter& meter) const {
        std::mt19937_64 rng(seed);
        return integers(krylov(elements, degree, count, modulus, rng, meter), modulus.p);
    }

    Table characteristic(const Meter& meter) const {
        double cost = 0;
        for (const Element& element : elements) cost += element.cost();
        auto transposed = [&](Dense functional) {
            Dense image(degree);
            functional.resize(Element::padded(degree));
            for (Size k = 0; k < degree; ++k)
                image[k] = elements[k].dot(modulus, functional.data());
            return image;
        };
        return integers(characteristic_factors(degree, transposed, cost, modulus, meter),
                        modulus.p);
    }
};

struct Folded {
    const Basis& basis;
    FoldedMultiplication form;

    Folded(Basis& of, const Terms& factor, const Meter& meter)
        : basis(of), form(of.ideal, of.staircase, of.polynomial(factor), of.rng, meter) {}

    Table sequences(Size count, const Meter& meter) const {
        return integers(form.sequences(count, meter), basis.ideal.modulus.p);
    }

    Table characteristic(const Meter& meter) const {
        return integers(form.characteristic(meter), basis.ideal.modulus.p);
    }

    nb::object applied(const Dense& q, const Meter& meter) const {
        Polynomial found{basis.staircase, {}};
        {
            nb::gil_scoped_release unlocked;
            found.coefficients = form.applied(q, meter);
        }
        return basis.exported({found})[0];
    }
};

}  // namespace

NB_MODULE(_groebner, module) {
    // A traceback may hold bases until the interpreter ends.
    nb::set_leak_warnings(false);
    const auto unlocked = nb::call_guard<nb::gil_scoped_release>();
    using List = const std::vector<Terms>&;
    nb::class_<Basis>(module, "Basis")
        .def(nb::init<double, const std::vector<Size>&, List, List, int, std::uint64_t>())
        .def("complete", &Basis::complete, unlocked)
        .def("elements", &Basis::elements)
        .def("quotients", &Basis::quotients)
        .def("remainders", &Basis::remainders)
        .def("measure", &Basis::measure, unlocked)
        .def("staircase", &Basis::find_staircase, unlocked);
    nb::class_<Multiplication>(module, "Multiplication")
        .def(nb::init<Basis&, const Terms&, const Meter&>(), unlocked)
        .def("sequences", &Multiplication::sequences, unlocked)
        .def("characteristic", &Multiplication::characteristic, unlocked);
    nb::class_<Folded>(module, "FoldedMultiplication")
        .def(nb::init<Basis&, const Terms&, const Meter&>(), unlocked, nb::keep_alive<1, 2>())
        .def("sequences", &Folded::sequences, unlocked)
        .def("characteristic", &Folded::characteristic, unlocked)
        .def("applied", &Folded::applied);
}
