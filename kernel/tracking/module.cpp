// The Python face of the tracker; _tracking.pyi documents it.
#include <nanobind/nanobind.h>
#include <nanobind/stl/complex.h>
#include <nanobind/stl/optional.h>
#include <nanobind/stl/pair.h>
#include <nanobind/stl/string.h>
#include <nanobind/stl/vector.h>

#include <algorithm>
#include <optional>

#include "arrays.hpp"
#include "jobs.hpp"
#include "listing.hpp"
#include "workers.hpp"

using namespace nanobind::literals;

namespace zerolocus {
namespace {

// A tape is compiled when it is first tracked, under the GIL.
class CompiledTape : public Tape {
  public:
    using Tape::Tape;

    const Plan& plan(bool exponential) {
        if (!plans_[exponential]) plans_[exponential].emplace(*this, exponential);
        return *plans_[exponential];
    }

  private:
    std::optional<Plan> plans_[2];
};

std::vector<const Backend*> usable_backends() {
    std::vector<const Backend*> backends;
#ifdef __x86_64__
    if (__builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512dq")) {
        backends.push_back(&avx512_backend);
    }
    if (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma")) {
        backends.push_back(&avx2_backend);
    }
#endif
    backends.push_back(&baseline_backend);
    backends.push_back(&scalar_backend);
    return backends;
}

const Backend& backend_named(const std::string& name) {
    for (const Backend* backend : usable_backends()) {
        if (name == backend->name) return *backend;
    }
    throw std::invalid_argument("this processor has no backend " + name);
}

// The table, once each path's row is known to be in it.
const Scalar* parameter_table(const Array<const double, 2>& table,
                              const Array<const int64_t, 1>& rows, size_t count, int columns) {
    require_shape(rows, count);
    for (size_t k = 0; k < count; ++k) {
        if (static_cast<size_t>(rows(k)) >= table.shape(0)) throw std::out_of_range("no such row");
    }
    return as_complex(table, table.shape(0), columns);
}

using Operations = std::pair<int64_t, int64_t>;

template <class Job>
Operations run(void (*work)(const Job&, Queue&, const std::atomic<bool>&), const Job& job,
               size_t count, int lanes, int threads, const nb::callable& progress, bool is_quick) {
    Queue queue;
    queue.size = static_cast<int64_t>(count);
    if (is_quick && count * job.tape->terms.size() < 2000) {
        // Over before a thread would have started.
        work(job, queue, std::atomic<bool>{false});
    } else {
        const int64_t useful =
            std::clamp<int64_t>((queue.size - 1) / lanes + 1, 1, std::max(threads, 1));
        run_workers(
            static_cast<int>(useful),
            [&](const std::atomic<bool>& stop) { work(job, queue, stop); },
            [&] { progress(queue.done.load()); });
    }
    return {queue.single_operations, queue.double_operations};
}

Operations track(CompiledTape& tape, Array<double, 2> high, Array<double, 2> low,
                 Array<const double, 2> target, Array<const int64_t, 1> target_row,
                 Array<const double, 2> slope, Array<const int64_t, 1> slope_row,
                 Array<double, 2> reports, bool exponential, int limbs, bool torus, double caution,
                 double divergence_size, double divergence_decades, double least_time,
                 int max_steps, const std::string& backend_name, int threads,
                 nb::callable progress) {
    const size_t count = high.shape(0);
    require_shape(reports, count, sizeof(PathReport) / sizeof(double));
    const TrackJob job{&tape,
                       &tape.plan(exponential),
                       as_complex(high, count, tape.unknowns),
                       as_complex(low, count, tape.unknowns),
                       parameter_table(target, target_row, count, tape.parameters),
                       parameter_table(slope, slope_row, count, tape.parameters),
                       target_row.data(),
                       slope_row.data(),
                       reinterpret_cast<PathReport*>(reports.data()),
                       exponential,
                       limbs,
                       torus,
                       caution,
                       divergence_size,
                       divergence_decades,
                       least_time,
                       max_steps};
    const Backend& backend = backend_named(backend_name);
    return run(backend.track, job, count, backend.lanes, threads, progress, limbs == 1);
}

void certify(const CompiledTape& tape, Array<double, 2> high, Array<double, 2> low,
             std::optional<Array<const double, 2>> parameters, Array<double, 2> radius,
             Array<bool, 1> real, bool real_system, const std::string& backend_name, int threads,
             nb::callable progress, bool proves, bool short_low) {
    const size_t count = high.shape(0);
    const Scalar* const values = parameters || tape.parameters
                                     ? as_complex(parameters.value(), count, 2 * tape.parameters)
                                     : nullptr;
    require_shape(radius, count, tape.unknowns);
    require_shape(real, count);
    const CertifyJob job{&tape,
                         as_complex(high, count, tape.unknowns),
                         as_complex(low, count, tape.unknowns),
                         values,
                         radius.data(),
                         real.data(),
                         real_system,
                         proves,
                         short_low};
    const Backend& backend = backend_named(backend_name);
    run(backend.certify, job, count, backend.lanes, threads, progress, true);
}

}  // namespace
}  // namespace zerolocus

NB_MODULE(_tracking, module) {
    // A tape in a reference cycle lives until the interpreter ends.
    nanobind::set_leak_warnings(false);
    using namespace zerolocus;
    nb::class_<CompiledTape>(module, "Tape")
        .def("__init__",
             [](CompiledTape* tape, int unknowns, int parameters, const std::vector<int32_t>& code,
                const std::vector<std::vector<Scalar>>& values,
                const std::vector<int32_t>& outputs) {
                 std::vector<Coefficient> coefficients(values.size());
                 for (size_t k = 0; k < values.size(); ++k) {
                     for (size_t limb = 0; limb < values[k].size(); ++limb) {
                         coefficients[k].re.at(limb) = values[k][limb].real();
                         coefficients[k].im.at(limb) = values[k][limb].imag();
                     }
                 }
                 new (tape) CompiledTape(unknowns, parameters, code, coefficients, outputs);
             })
        .def_ro("unknowns", &Tape::unknowns)
        .def_ro("parameters", &Tape::parameters)
        .def_prop_ro("length", [](const CompiledTape& tape) { return tape.terms.size(); });
    module.def("fit_doubles", fit_doubles);
    module.def("order_roots", order_roots, "high"_a, "radius"_a, "real"_a, "shifts"_a,
               "order"_a.noconvert());
    module.def("round_roots", round_roots, "high"_a, "radius"_a, "shifts"_a, "rows"_a,
               "points"_a.noconvert(), "radii"_a.noconvert());
    module.def("decimal_rows", decimal_rows);
    module.def("json_rows", json_rows);
    module.def("backends", [] {
        std::vector<std::string> names;
        for (const Backend* backend : usable_backends()) names.emplace_back(backend->name);
        return names;
    });
    module.def("track", track, "tape"_a, "high"_a.noconvert(), "low"_a.noconvert(), "target"_a,
               "target_row"_a, "slope"_a, "slope_row"_a, "reports"_a.noconvert(), "exponential"_a,
               "limbs"_a, "torus"_a, "caution"_a, "divergence_size"_a, "divergence_decades"_a,
               "least_time"_a, "max_steps"_a, "backend"_a, "threads"_a, "progress"_a);
    module.def("certify", certify, "tape"_a, "high"_a.noconvert(), "low"_a.noconvert(),
               "parameters"_a.none(), "radius"_a.noconvert(), "real"_a.noconvert(), "real_system"_a,
               "backend"_a, "threads"_a, "progress"_a, "proves"_a = true, "short_low"_a = false);
}
