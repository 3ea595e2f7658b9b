// The module ifrk._core, which ifrk/_core.pyi describes. Texts leave it as bytes, since a message
// may quote a file that is not UTF-8.
#include <pybind11/numpy.h>
#include <pybind11/pybind11.h>
#include <pybind11/stl.h>

#include <csignal>

#include "algebra/ranks.h"
#include "algebra/threads.h"
#include "cli/progress_meter.h"
#include "plugin/catalogue.h"
#include "plugin/parameter_file.h"
#include "python/matrix_run.h"
#include "simulation/preparation.h"
#include "simulation/run.h"
#include "text/text.h"

namespace ifrk {
namespace {

namespace py = pybind11;

template <class T>
using Array = py::array_t<T, py::array::c_style | py::array::forcecast>;
using Matrix = std::tuple<Array<std::int64_t>, Array<std::int64_t>, Array<double>>;
using Keys = std::vector<std::pair<std::string, std::string>>;

/// Each look for a signal may wait 5 ms for the interpreter's lock.
constexpr double seconds_between_looks = 0.1;

/// Speaks to a Python `_Call`. What that raises, Ctrl-C above all, interrupts the run.
class Caller : public Listener {
 public:
  explicit Caller(py::handle call)
      : call_(call), meter_(call.attr("is_terminal").cast<bool>(), [this](const std::string& text) {
          tell("show", text);
        }) {}

  /// Does `work` without the interpreter's lock.
  void wait_for(const std::function<void()>& work) {
    const auto wanted = call_.attr("threads").cast<unsigned>();
    std::optional<Failure> failure;
    {
      const py::gil_scoped_release release;
      try {
        const unsigned threads = wanted != 0 ? wanted : available_cores();
        if (threads != thread_count()) set_thread_count(threads);
        work();
      } catch (...) {
        failure = current_failure();
      }
      meter_.erase();
    }
    if (raised_) std::rethrow_exception(raised_);
    if (failure) call_.attr("fail")(failure->status, py::bytes(failure->message));
  }

  void warn(const std::string& line) override {
    meter_.erase();
    tell("warn", line);
  }

  void show_progress(const Statistics& state, double end, const Bottleneck& bottleneck) override {
    meter_.show(state, end, bottleneck);
    if (since_look_.seconds() < seconds_between_looks) return;
    with_interpreter([this] {
      if (PyErr_CheckSignals() != 0) throw py::error_already_set();
      call_.attr("leave_if_closing")();
    });
    since_look_.lap();
  }

  int interruption() const override { return raised_ ? SIGINT : 0; }

 private:
  void with_interpreter(const std::function<void()>& action) {
    const py::gil_scoped_acquire acquire;
    try {
      action();
    } catch (const py::error_already_set&) {
      if (!raised_) raised_ = std::current_exception();
    }
  }

  void tell(const char* method, const std::string& text) {
    with_interpreter([&] { call_.attr(method)(py::bytes(text)); });
  }

  py::handle call_;
  ProgressMeter meter_;
  Stopwatch since_look_;
  std::exception_ptr raised_;
};

Input input_of(const std::string& file, const Keys& keys) {
  std::vector<Assignment> overrides;
  overrides.reserve(keys.size());
  for (const auto& [key, value] : keys) overrides.push_back({key, value, "settings", ""});
  forget_plugin_libraries();
  return {file, overrides};
}

template <class T>
Span<const T> span_of(const Array<T>& array) {
  return {array.data(), static_cast<std::size_t>(array.size())};
}

Array<double> array_of(const std::vector<double>& values) {
  return Array<double>(static_cast<py::ssize_t>(values.size()), values.data());
}

Array<double> array_of(const Field& field) {
  Array<double> array({field.size(), field.front().size()});
  for (std::size_t k = 0; k < field.size(); ++k)
    std::copy(field[k].begin(), field[k].end(), array.mutable_data(k));
  return array;
}

Field field_of(const Array<double>& array) {
  Field field(array.shape(0));
  for (std::size_t k = 0; k < field.size(); ++k)
    field[k].assign(array.data(k), array.data(k) + array.shape(1));
  return field;
}

Array<double> points_of(const Scene& scene) {
  const Mesh& mesh = scene.setup().domain.mesh;
  Array<double> points({std::size_t{mesh.n_nodes()}, std::size_t{3}});
  for (Index node = 0; node < mesh.n_nodes(); ++node)
    std::copy_n(mesh.position(node).begin(), 3, points.mutable_data(node));
  return points;
}

Keys read_keys(py::handle call, const std::string& file) {
  Keys keys;
  Caller(call).wait_for([&] {
    for (const Assignment& assignment : read_parameter_file(file))
      keys.emplace_back(assignment.key, assignment.value);
  });
  return keys;
}

py::bytes check(py::handle call, const std::string& file, const Keys& keys) {
  Caller caller(call);
  std::string json;
  caller.wait_for([&] {
    const Input input = input_of(file, keys);
    const RunSettings settings(input.root(), input.file());
    const Problem problem(input.root());
    json = check_json(problem.mesh, certify_aloud(input, problem, settings, caller)->certificate());
  });
  return json;
}

py::dict run(py::handle call, const std::string& file, const Keys& keys,
             std::optional<Start> start) {
  Caller caller(call);
  Transcript transcript;
  std::string summary;
  caller.wait_for([&] {
    summary =
        summary_json(run_simulation(input_of(file, keys), start, {}, caller, &transcript).summary);
  });
  py::list snapshots;
  for (auto& [time, field] : transcript.snapshots)
    snapshots.append(py::make_tuple(time, array_of(std::exchange(field, {}))));
  py::dict result;
  result["summary"] = py::bytes(summary);
  result["snapshots"] = snapshots;
  for (const auto& [name, table] : {std::pair{"statistics", &transcript.statistics},
                                    std::pair{"measures", &transcript.measures}})
    result[name] = py::make_tuple(table->columns, array_of(table->numbers));
  result["points"] = points_of(*transcript.scene);
  result["weights"] = array_of(transcript.scene->setup().weights);
  py::dict own_weights;
  const OutputSetup& setup = transcript.scene->setup();
  for (std::size_t k = 0; k < setup.own_weights.size(); ++k) {
    if (const auto& own = setup.own_weights[k]) own_weights[py::int_(k)] = array_of(*own);
  }
  result["own_weights"] = own_weights;
  result["is_steady"] = transcript.is_steady;
  result["scene"] = transcript.scene;
  return result;
}

py::bytes picture(const Scene& scene, py::handle call, double time, const Array<double>& values) {
  const Field field = field_of(values);
  std::string bytes;
  Caller(call).wait_for([&] { bytes = scene.picture(time, field); });
  return bytes;
}

std::unique_ptr<MatrixRun> start_matrix_run(py::handle call, const Keys& keys,
                                            const std::vector<Matrix>& matrices,
                                            const Array<double>& weights,
                                            const Array<double>& initial) {
  std::vector<CompressedRows> rows;
  rows.reserve(matrices.size());
  for (const auto& [starts, columns, values] : matrices)
    rows.push_back({span_of(starts), span_of(columns), span_of(values)});
  const std::vector<double> masses(weights.data(), weights.data() + weights.size());
  const Field field = field_of(initial);
  Caller caller(call);
  std::unique_ptr<MatrixRun> result;
  caller.wait_for([&] {
    result = std::make_unique<MatrixRun>(input_of("", keys), rows, masses, field, caller);
  });
  return result;
}

void advance_to(MatrixRun& self, py::handle call, double time) {
  Caller caller(call);
  caller.wait_for([&] { self.advance_to(time, caller); });
}

}  // namespace

PYBIND11_MODULE(_core, module) {
  module.attr("version") = IFRK_VERSION;
  py::enum_<Start>(module, "Start")
      .value("afresh", Start::afresh)
      .value("resume", Start::resume)
      .value("overwrite", Start::overwrite);
  module.def("canonical", canonical).def("split", split).def("unquoted", unquoted);
  module.def("read_keys", read_keys).def("check", check).def("run", run);
  py::class_<Scene, std::shared_ptr<Scene>>(module, "Scene").def("picture", picture);
  py::class_<MatrixRun>(module, "MatrixRun")
      .def(py::init(&start_matrix_run))
      .def("advance_to", advance_to)
      .def("check", [](const MatrixRun& self) { return py::bytes(self.check()); })
      .def("time", [](const MatrixRun& self) { return self.evolution().last().time; })
      .def("field", [](const MatrixRun& self) { return array_of(self.evolution().field()); });
}

}  // namespace ifrk
