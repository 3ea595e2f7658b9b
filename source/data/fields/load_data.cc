#include "data/fields/load_data.h"

#include <atomic>
#include <filesystem>
#include <mutex>

#include "algebra/threads.h"
#include "data/fields/interpolant.h"
#include "data/fields/time_series.h"
#include "mesh/construction/reshaping.h"
#include "mesh/geometry/mesh_lengths.h"
#include "plugin/catalogue.h"
#include "plugin/settings.h"
#include "text/input_file.h"
#include "text/limits.h"
#include "text/text.h"

namespace ifrk {

namespace {

using Support = Samples::Support;

/// The section Data/NAME.
struct Keys {
  explicit Keys(const Parameters& own)
      : place(own.place("File")),
        path(own.path("File",
                      "A mesh file with arrays, a PNG or TIFF picture or stack, a .npy array, or a "
                      "CSV table over x, y, z or over t.")),
        array(own.text("Array", "", "The array, column or channel, where there are several.")),
        interpolation(
            own.choice("Interpolation", {"auto", "linear", "nearest"},
                       "auto is linear for points and rows, and nearest for cells and pixels.")),
        corners{numbers(own, "Lower corner",
                        "With Upper corner, the box that a picture or an array fills; by default "
                        "the mesh's."),
                numbers(own, "Upper corner", "See Lower corner.")},
        scale(numbers(
            own, "Scale",
            "Multiplies the file's coordinates or times. By default 1, or Mesh/Scale for the "
            "mesh's own file.")) {}

  /// Definitions may use data, so these know only the constants.
  static std::vector<double> numbers(const Parameters& own, const std::string& key,
                                     const std::string& help) {
    const std::string text = own.text(key, "", help);
    reject_decimal_commas(text, own.place(key));
    std::vector<double> values;
    for (const std::string& part : split(text, ','))
      values.push_back(evaluate_formula(part, {Settings::of(own).constants()}, own.place(key)));
    return values;
  }

  std::string place;
  std::string path;
  std::string array;
  std::string interpolation;
  std::array<std::vector<double>, 2> corners;
  std::vector<double> scale;
};

Samples read_samples(const Keys& keys, const Parameters& root) {
  if (keys.path.empty()) throw InputError(keys.place, "no file is named.", "Set it.");
  const std::string extension = lower_case(std::filesystem::path(keys.path).extension().string());
  std::vector<std::string> known;
  for (const std::string& name : plugin_names(DataReader::kind)) {
    const std::unique_ptr<DataReader> reader = create<DataReader>(name, root);
    for (const std::string& own : reader->extensions()) {
      if (own == extension)
        return reader->read(read_bytes(keys.path, keys.place), keys.path, keys.array);
      known.push_back(own);
    }
  }
  throw InputError(keys.place, "no reader knows the extension \"" + extension + "\".",
                   "Save the data as one of: " + join(known, ", ") + ".");
}

double scale_of(const Keys& keys, const Parameters& root) {
  if (keys.scale.size() > 1 || (keys.scale.size() == 1 && !(keys.scale[0] > 0)))
    throw InputError(keys.place, "its Scale is no positive number.", "Give one.");
  if (!keys.scale.empty()) return keys.scale[0];
  std::error_code ignored;
  const Parameters unread(Settings::of(root).with({}));
  const bool is_mesh =
      std::filesystem::equivalent(keys.path, unread.path("Mesh/File/Name", ""), ignored);
  return is_mesh && root.is_set("Mesh/Scale") ? Keys::numbers(unread, "Mesh/Scale", "").at(0) : 1;
}

bool is_array(const Samples& samples) {
  return samples.support == Support::pixels || samples.support == Support::grid;
}

/// Data over space. An array may have to wait for the mesh, so the search is prepared at first use.
class SpatialData {
 public:
  SpatialData(Samples samples, Keys keys, bool linear,
              std::shared_ptr<const Settings::Corners> mesh)
      : samples_(std::move(samples)),
        keys_(std::move(keys)),
        linear_(linear),
        mesh_(std::move(mesh)) {}

  void evaluate(std::size_t component, std::size_t size, std::array<const double*, 3> at,
                double* out) {
    if (!is_ready_) prepare();
    parallel_ranges(size, 32, [&](std::size_t begin, std::size_t end) {
      for (std::size_t i = begin; i < end; ++i) {
        const Point point{at[0][i], at[1][i], at[2][i]};
        const std::optional<Interpolant::Blend> blend = interpolant_->at(point);
        if (!blend)
          throw InputError(keys_.place,
                           concat(describe(point), " lies outside the data in ", keys_.path, "."),
                           "Check their units, and their Scale or corners.");
        out[i] = blend->of(samples_.values[component]);
        if (!std::isfinite(out[i]))
          throw InputError(keys_.place,
                           concat(keys_.path, " has no finite value at ", describe(point), "."),
                           "Fill the gap in the file.");
      }
    });
  }

 private:
  void prepare() {
    const std::lock_guard lock(mutex_);
    if (is_ready_) return;
    if (is_array(samples_)) place_array();
    interpolant_ = make_interpolant(samples_, linear_, keys_.path);
    is_ready_ = true;
  }

  void place_array() {
    std::array<Point, 2> corners =
        samples_.corners.value_or(mesh_->value_or(std::array<Point, 2>{}));
    for (const unsigned side : {0, 1})
      std::copy_n(keys_.corners[side].begin(), std::min<std::size_t>(keys_.corners[side].size(), 3),
                  corners[side].begin());
    for (unsigned axis = 0; axis < 3; ++axis) {
      if (samples_.shape[axis] == 1 || corners[0][axis] < corners[1][axis]) continue;
      throw InputError(
          keys_.place,
          concat("the data have ", samples_.shape[axis], " values along ", "xyz"[axis],
                 ", where their box has no length."),
          "Give a Lower corner and an Upper corner above it, or a mesh that extends there.");
    }
    samples_.corners = corners;
  }

  Samples samples_;
  Keys keys_;
  bool linear_;
  std::shared_ptr<const Settings::Corners> mesh_;
  std::mutex mutex_;
  std::atomic<bool> is_ready_ = false;
  std::unique_ptr<Interpolant> interpolant_;
};

void rescale(Samples& samples, double scale) {
  if (scale == 1) return;
  if (samples.mesh) samples.mesh = scaled(*samples.mesh, scale);
  for (Point& point : samples.points) point = scale * point;
  if (samples.corners)
    samples.corners = {scale * (*samples.corners)[0], scale * (*samples.corners)[1]};
}

void add_remarks(const Samples& samples, const Keys& keys, DataRemarks& remarks) {
  for (const std::string& note : samples.notes) remarks.notes.push_back(keys.path + ": " + note);
  for (const std::string& warning : samples.warnings)
    remarks.warnings.push_back(keys.path + ": " + warning);
  if (samples.unit_size != 1 && keys.scale.empty()) {
    const bool is_time = samples.support == Support::times;
    remarks.warnings.push_back(
        concat(keys.place, ": its ", is_time ? "times" : "coordinates", " are in ", samples.unit,
               ", and are taken as they stand. Set its Scale to ", exact(samples.unit_size),
               " if the model is in ", is_time ? "seconds" : "metres", ", or to 1 if it is in ",
               samples.unit, "."));
  }
  if (is_array(samples) && !samples.corners && !keys.scale.empty()) {
    remarks.warnings.push_back(keys.place +
                               ": its Scale is ignored, since the file has no coordinates. Place "
                               "it by Lower corner and Upper corner.");
  }
  if (!is_array(samples) && !(keys.corners[0].empty() && keys.corners[1].empty())) {
    remarks.warnings.push_back(
        keys.place + ": its corners are ignored, since the file has coordinates. Use Scale.");
  }
}

/// One for each component.
std::vector<Operation::Pointer> functions_of(const Keys& keys, const Parameters& root,
                                             DataRemarks& remarks) {
  Samples samples = read_samples(keys, root);
  add_remarks(samples, keys, remarks);
  rescale(samples, scale_of(keys, root));
  const std::size_t width = samples.values.size();
  if (width < 1 || width > 3)
    throw InputError(keys.place, concat("the array has ", width, " components."),
                     "Give a scalar, or a vector of up to three.");
  const bool is_piecewise = samples.support == Support::cells || samples.support == Support::pixels;
  const bool linear = keys.interpolation == "auto" ? !is_piecewise : keys.interpolation == "linear";
  std::vector<Operation::Pointer> functions;
  if (samples.support == Support::times) {
    std::vector<double> times;
    for (const Point& point : samples.points) times.push_back(point[0]);
    for (std::vector<double>& values : samples.values)
      functions.push_back(time_series(times, std::move(values), linear, keys.place));
    return functions;
  }
  const bool jumps = !linear || (samples.support == Support::vertices &&
                                 find_jump(vertex_points(samples.mesh.value()), samples.values));
  const auto data = std::make_shared<SpatialData>(std::move(samples), keys, linear,
                                                  Settings::of(root).mesh_corners);
  for (std::size_t c = 0; c < width; ++c) {
    const auto loop = [data, c](std::size_t size, Operation::In x, Operation::In y, Operation::In z,
                                double* out) {
      data->evaluate(c, size, {x, y, z}, out);
    };
    // A proof takes them at the nodes, and so never encloses them.
    functions.push_back(std::make_shared<Operation>(
        Operation{"data",
                  3,
                  loop,
                  [](Interval, Interval, Interval) { return Enclosure{}; },
                  {"0", "0", "0"},
                  jumps ? Operation::Shape::steps : Operation::Shape::continuous}));
  }
  return functions;
}

}  // namespace

DataRemarks load_data(const Parameters& root) {
  Settings& settings = Settings::of(root);
  const std::string key = "Data/Names";
  const std::vector<std::string> names =
      split(root.text(key, "",
                      "Names such as: grains, outside. Each has its file under Data/NAME, and is a "
                      "variable in formulas; a vector gives NAME_x, NAME_y and NAME_z."),
            ',');
  if (names.empty() || settings.has_data()) return {};
  if (names.size() > limits::definitions)
    root.fail(key, concat("there are ", names.size(), "."),
              concat("Give at most ", limits::definitions, "."));
  DataRemarks remarks;
  Scope scope{settings.constants()};
  const std::vector<std::string> variables = settings.field_variables();
  const auto require_free = [&](const std::string& name) {
    const bool is_species =
        std::find(variables.begin(), variables.end() - 4, name) != variables.end() - 4;
    if (const std::string why =
            is_species ? "a species has that name" : objection_to_name(name, scope);
        !why.empty())
      root.fail(key, concat("data cannot be named \"", name, "\": ", why, "."),
                "Choose another name.");
  };
  for (const std::string& name : names) {
    require_free(name);
    if (std::count_if(names.begin(), names.end(), [&](const std::string& other) {
          return canonical(other) == canonical(name);
        }) > 1)
      root.fail(key, concat("\"", name, "\" is there twice, or in another case."),
                "Rename one of them.");
    const std::vector<Operation::Pointer> functions =
        functions_of(Keys(root.section("Data/" + name)), root, remarks);
    for (std::size_t c = 0; c < functions.size(); ++c) {
      const std::string own = functions.size() == 1 ? name : concat(name, '_', "xyz"[c]);
      require_free(own);
      scope.data[own] = functions[c];
    }
  }
  settings.define_data(std::move(scope.data));
  return remarks;
}

void fit_data_to(const Extent& extent, const Parameters& root) {
  Settings& settings = Settings::of(root);
  if (!settings.has_data() || *settings.mesh_corners) return;
  *settings.mesh_corners = {extent.lower, extent.upper};
}

void declare_data_keys(const Parameters& root) {
  load_data(root);
  const Keys keys(root.section("Data/NAME"));
}

}  // namespace ifrk
